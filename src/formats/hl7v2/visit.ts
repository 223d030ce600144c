import { ADMISSION, type Finding } from "../statement.js";
import type { Segment } from "./segment.js";

interface VisitEvent {
  readonly name: string;
  /** The field of PV1 that holds its time. */
  readonly timeField?: number;
  /** The trigger that takes it back. */
  readonly cancelledBy?: string;
}

const EVENTS = new Map<string, VisitEvent>([
  ["A01", { name: ADMISSION, timeField: 44, cancelledBy: "A11" }],
  ["A02", { name: "transfer" }],
  ["A03", { name: "discharge", timeField: 45, cancelledBy: "A13" }],
  ["A04", { name: "registration", timeField: 44, cancelledBy: "A11" }],
  // An outpatient becomes an inpatient. PV1-44 may still hold the time of registration.
  ["A06", { name: ADMISSION }],
]);

/** The event that an ADT message reports or cancels, for a `marker` variable to read. */
export function readVisitEvents(trigger: string, pv1: Segment | undefined): Finding[] {
  return [...EVENTS].flatMap(([code, { name, timeField, cancelledBy }]) => {
    if (trigger !== code && trigger !== cancelledBy) return [];
    const codes = [name, `ADT^${code}`, code];
    const visit = pv1?.get(19);
    return {
      time: (timeField && pv1?.get(timeField)) || null,
      issued: null,
      // A stay has one admission and one discharge, but any number of transfers.
      ids: visit && timeField ? [JSON.stringify([code, visit])] : [],
      codes,
      status: trigger === code ? "final" : "withdrawn",
      readings: [{ codes, value: 1, isEvent: true }],
    };
  });
}
