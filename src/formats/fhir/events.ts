import type { SourceConfig } from "../../config/sections/source-schema.js";
import { foldName } from "../names.js";
import {
  ADMISSION,
  DEATH,
  DISCHARGE,
  ENCOUNTER,
  eventFinding,
  type ResultFinding,
  TRANSFER,
} from "../statement.js";
import { codingsOf, displayOf, distinct, type Element, element, elements, namesOf, text } from "./element.js";
import { type FhirEntry, resolve } from "./entries.js";
import { chosenTime, isPartialDate } from "./findings.js";
import { resultIds } from "./identity.js";
import { classOf, isInpatient, isPartOfAnother } from "./stays.js";

/**
 * The meaning of each status of an event, spelt without punctuation. An event that was stopped had begun,
 * and so counts.
 */
const STATUSES = new Map(
  Object.entries({
    happened:
      "active arrived triaged inprogress onleave onhold suspended finished discharged completed complete stopped " +
      "aborted ended discontinued unknown final confirmed unconfirmed provisional",
    considered: "differential",
    ahead: "planned preparation draft",
    withdrawn: "notdone cancelled canceled enteredinerror refuted",
  }).flatMap(([meaning, words]) => words.split(" ").map((word) => [word, meaning])),
);

/** The identifier of an Encounter's discharge, from that of its admission. */
export const dischargeId = (id: string): string => `${id} end`;

function event(
  entry: FhirEntry,
  codes: string[],
  time: string | undefined,
  word: string | undefined,
  concept?: unknown,
): ResultFinding[] {
  const type = String(entry.resource.resourceType);
  const meaning = word === undefined ? "happened" : STATUSES.get(foldName(word));
  if (meaning === "ahead") return [];
  const finding = eventFinding(
    codes,
    time ?? null,
    resultIds(entry, type === "Encounter" || type === "Procedure" ? type : (codes[0] ?? type)),
    displayOf(concept),
  );
  // A differential diagnosis withdraws its own earlier versions, and no other diagnosis with its code and
  // time.
  if (meaning === "considered")
    return finding.ids.length > 0 ? [{ ...finding, time: null, status: "withdrawn" }] : [];
  if (meaning === "withdrawn")
    return [{ ...finding, time: time && !isPartialDate(time) ? time : null, status: "withdrawn" }];
  if (!meaning)
    return [
      {
        ...finding,
        refusal: { code: "unsupported", message: `The ${type}'s status is not one that FHIR has` },
      },
    ];
  return [
    time ? finding : { ...finding, refusal: { code: "no_time", message: `The ${type} holds no time` } },
  ];
}

function readEncounter(entry: FhirEntry, source: SourceConfig): ResultFinding[] {
  const { resource } = entry;
  const kind = classOf(resource);
  const isAdmitted = isInpatient(resource, source);
  const isStay = isAdmitted && !isPartOfAnother(resource);
  const codes = distinct([
    isAdmitted ? (isStay ? ADMISSION : TRANSFER) : undefined,
    kind && `${ENCOUNTER}|${kind}`,
    ENCOUNTER,
    ...elements(resource.type).flatMap(namesOf),
  ]);
  const period = element(resource.period ?? resource.actualPeriod);
  const [start, end] = [text(period.start), text(period.end)];
  const status = text(resource.status);
  const begun = event(entry, codes, start, status);
  const mayHaveBeenStay =
    isStay || Number(element(resource.meta).versionId) > 1 || begun[0]?.status === "withdrawn";
  if (!mayHaveBeenStay) return begun;
  // A version that is not a finished stay withdraws the discharge of an earlier version.
  const discharge = event(entry, [DISCHARGE], isStay ? end : undefined, isStay && end ? status : "cancelled")
    .map((finding) => ({ ...finding, ids: finding.ids.map(dischargeId) }))
    .filter(({ time, ids }) => time !== null || ids.length > 0);
  return [...begun, ...discharge];
}

function readCondition(entry: FhirEntry): ResultFinding[] {
  const { code, verificationStatus, recordedDate, assertedDate } = entry.resource;
  const verdicts = [
    ...codingsOf(verificationStatus).map((coding) => text(coding.code)),
    text(verificationStatus),
    text(element(verificationStatus).text),
  ];
  const status = verdicts.find((word) => word && STATUSES.has(foldName(word))) ?? verdicts.find(Boolean);
  const times = [chosenTime(entry.resource, "onset"), text(recordedDate), text(assertedDate)];
  const time = times.find((one) => one && !isPartialDate(one)) ?? times.find(Boolean);
  const recorded = times.slice(1).find((one) => one && !isPartialDate(one)) ?? null;
  return event(entry, [...namesOf(code), "Condition"], time, status, code).map((one) => ({
    ...one,
    recorded,
  }));
}

function readProcedure(entry: FhirEntry): ResultFinding[] {
  const { resource } = entry;
  const time = chosenTime(resource, "performed") ?? chosenTime(resource, "occurrence");
  return event(entry, [...namesOf(resource.code), "Procedure"], time, text(resource.status), resource.code);
}

/**
 * Reads a request or an administration. Its Medication may be outside the message, so the reference's own
 * names count as codes too.
 */
function readMedication(entry: FhirEntry, time: string | undefined): ResultFinding[] {
  const { resource } = entry;
  if (resource.intent === "proposal" || resource.intent === "option") return [];
  const reference: Element = element(resource.medicationReference ?? element(resource.medication).reference);
  const concept =
    resource.medicationCodeableConcept ??
    element(resource.medication).concept ??
    resolve(entry, reference)?.resource.code;
  const own = concept ? [] : [text(reference.reference)];
  const codes = distinct([...namesOf(concept), ...own, text(reference.display), text(resource.resourceType)]);
  return event(
    entry,
    codes,
    time,
    resource.doNotPerform === true ? "cancelled" : text(resource.status),
    concept,
  );
}

type EventReader = (entry: FhirEntry, source: SourceConfig) => ResultFinding[];

/** The reader of each type of resource that describes an event. */
export const EVENT_READERS: ReadonlyMap<unknown, EventReader> = new Map<unknown, EventReader>([
  ["Encounter", readEncounter],
  ["Condition", readCondition],
  ["Procedure", readProcedure],
  ["MedicationRequest", (entry: FhirEntry) => readMedication(entry, text(entry.resource.authoredOn))],
  [
    "MedicationAdministration",
    (entry: FhirEntry) => readMedication(entry, chosenTime(entry.resource, "effective")),
  ],
]);

/**
 * Reads a Patient's death. A whole version of the Patient with no death withdraws an earlier one, but a
 * Bundle's stub of a Patient does not.
 */
export function readDeath({ resource }: FhirEntry, record: string, isWhole: boolean): ResultFinding[] {
  const time = text(resource.deceasedDateTime);
  const death = eventFinding([DEATH], time ?? null, [`${DEATH} ${record}`]);
  if (time && !isPartialDate(time)) return [death];
  if (time || resource.deceasedBoolean === true) {
    return [
      {
        ...death,
        refusal: { code: "no_time", message: "The Patient has died, and deceasedDateTime gives no day" },
      },
    ];
  }
  return isWhole || resource.deceasedBoolean === false ? [{ ...death, status: "withdrawn" }] : [];
}
