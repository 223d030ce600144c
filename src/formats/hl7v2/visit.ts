import type { SourceConfig } from "../../config/sections/source-schema.js";
import {
  ADMISSION,
  DISCHARGE,
  eventFinding,
  REGISTRATION,
  type ResultFinding,
  TRANSFER,
} from "../statement.js";
import { isListedStay } from "../stays.js";
import { EXPLICIT_NULL, type Segment } from "./segment.js";

interface VisitEvent {
  readonly name: string;
  /** The field of PV1 that holds the event's time. */
  readonly timeField?: number;
  /** The trigger that cancels the event. */
  readonly cancelledBy?: string;
}

const [ADMIT_TIME, DISCHARGE_TIME] = [44, 45];
const UPDATE = "A08";
/** Emergency, outpatient, preadmission and recurring, in PV1-2. */
const NOT_ADMITTED = /^[EOPR]$/i;

const EVENTS = new Map<string, VisitEvent>([
  ["A01", { name: ADMISSION, timeField: ADMIT_TIME, cancelledBy: "A11" }],
  ["A02", { name: TRANSFER, cancelledBy: "A12" }],
  ["A03", { name: DISCHARGE, timeField: DISCHARGE_TIME, cancelledBy: "A13" }],
  ["A04", { name: REGISTRATION, timeField: ADMIT_TIME, cancelledBy: "A11" }],
  // An outpatient becomes an inpatient. PV1-44 may still hold the time of registration.
  ["A06", { name: ADMISSION }],
]);

/** Whether the patient's class fits the event. PV1-44 and A11 serve both admissions and registrations. */
function fitsPatientClass(name: string, pv1: Segment | undefined): boolean {
  if (name !== ADMISSION && name !== REGISTRATION) return true;
  return NOT_ADMITTED.test(pv1?.get(2) ?? "") === (name === REGISTRATION);
}

/**
 * Whether a visit is neither inpatient nor listed, in a source that lists `stays`. Such a visit has no
 * admission or discharge.
 */
function isOtherVisit(pv1: Segment | undefined, source: SourceConfig): boolean {
  const patientClass = pv1?.get(2);
  return Boolean(
    source.stays && patientClass && !/^I$/i.test(patientClass) && !isListedStay(source, patientClass),
  );
}

/** The events that an ADT message reports, corrects or cancels. `eventTime` is that of the message. */
export function readVisitEvents(
  trigger: string,
  pv1: Segment | undefined,
  eventTime: string | null,
  source: SourceConfig,
): ResultFinding[] {
  return [...EVENTS].flatMap(([code, { name, timeField, cancelledBy }]): ResultFinding[] => {
    const visit = pv1?.get(19);
    const time = (timeField && pv1?.time(timeField)) || null;
    // A stay has one admission and one discharge, but any number of transfers.
    const ids = visit && timeField ? [JSON.stringify([code, visit])] : [];
    const event = eventFinding([name, `ADT^${code}`, code], time ?? eventTime, ids);
    if (trigger === code) {
      const isLeftOut = (name === ADMISSION || name === DISCHARGE) && isOtherVisit(pv1, source);
      return [isLeftOut ? eventFinding(event.codes.slice(1), event.time, ids) : event];
    }
    const admitted = name === DISCHARGE ? pv1?.time(ADMIT_TIME) : undefined;
    const since = admitted ? { since: admitted } : {};
    if (trigger === cancelledBy) {
      const effect = fitsPatientClass(name, pv1) ? ({ effect: "amendsLatest", ...since } as const) : {};
      return [{ ...event, status: "withdrawn", ...effect }];
    }
    if (trigger !== UPDATE || !timeField) return [];
    const effect = visit ? "amends" : "amendsLatest";
    if (time && (fitsPatientClass(name, pv1) || (visit && name === ADMISSION)))
      return [{ ...event, effect, ...since }];
    const isCleared = visit && name === DISCHARGE && pv1?.raw(timeField) === EXPLICIT_NULL;
    return isCleared ? [{ ...event, status: "withdrawn" }] : [];
  });
}

/**
 * For each field that can number a stay: the field of MRG that holds the prior number, and the triggers that
 * join the two.
 */
const STAY_NUMBERS: readonly [path: RegExp, field: number, triggers: readonly string[]][] = [
  [/^PV1[-.]19(?:[-.]1)?$/i, 5, ["A42", "A50"]],
  [/^PID[-.]18(?:[-.]1)?$/i, 3, ["A41", "A35", "A36", "A49"]],
  [/^PV1[-.]50(?:[-.]1)?$/i, 6, ["A42", "A51"]],
];

/** The earlier stay numbers in MRG that this message merges into its own stay. */
export function priorStays(trigger: string, merges: readonly Segment[], path: string | undefined): string[] {
  const [, field] =
    STAY_NUMBERS.find(([named, , triggers]) => triggers.includes(trigger) && named.test(path ?? "")) ?? [];
  return field === undefined ? [] : merges.map((mrg) => mrg.get(field)).filter(Boolean);
}
