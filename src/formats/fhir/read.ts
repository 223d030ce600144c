import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import type { Finding, ReadOptions, Statement } from "../statement.js";
import { readDelete, readPatient, readRetraction, sendingOf } from "./changes.js";
import { elements, few, isElement, text } from "./element.js";
import { type Entry, entriesOf, logicalId, parseReference, resolve } from "./entries.js";
import { isRetracted, readEncounter, readObservation, readProcedure } from "./findings.js";
import { referredId, referredPatient } from "./identity.js";
import { textAt } from "./path.js";

const RESOURCE_TYPES = ["Observation", "Patient", "Encounter", "Procedure", "DiagnosticReport", "Bundle"];
/** A year or a month is a valid dateTime, but places a result in no window. */
const PARTIAL_DATE = /^\d{4}(?:-\d\d)?$/;
/** Panels within panels go three or four deep. The bound also ends a cycle. */
const LONGEST_LINEAGE = 8;

function findParents(entries: readonly Entry[]): Map<Entry, Entry> {
  const parents = new Map<Entry, Entry>();
  for (const entry of entries) {
    const { resourceType, result, hasMember } = entry.resource;
    if (entry.container) parents.set(entry, parents.get(entry) ?? entry.container);
    for (const reference of elements(resourceType === "DiagnosticReport" ? result : hasMember)) {
      const member = resolve(entry, reference);
      if (member) parents.set(member, entry);
    }
  }
  return parents;
}

function lineageOf(entry: Entry, parents: Map<Entry, Entry>): Entry[] {
  const lineage = [entry];
  for (let up = parents.get(entry); up && lineage.length < LONGEST_LINEAGE; up = parents.get(up))
    lineage.push(up);
  return lineage;
}

const inherited = (lineage: readonly Entry[], path: string): string | undefined =>
  lineage.map((entry) => textAt(entry, path)).find(Boolean);

/** A field is looked for in the resource, its report, its Encounter and Patient, and its Bundle. */
function labelsOf(lineage: readonly Entry[], paths: readonly string[]): Record<string, string> {
  if (paths.length === 0) return {};
  const entry = lineage[0]!;
  const related = ["encounter", "subject"].flatMap((field) =>
    lineage.flatMap((one) => resolve(one, one.resource[field]) ?? []),
  );
  const places = [...lineage, ...related, { ...entry, resource: entry.bundle }];
  return Object.fromEntries(
    paths.map((path) => [path, inherited(places, path)]).filter(([, value]) => value),
  );
}

function encounterOf(lineage: readonly Entry[], path: string | undefined): string | null {
  if (!path) return null;
  const entry = lineage[0]!;
  if (entry.resource.resourceType !== "Encounter" || !/^encounter\b/.test(path))
    return inherited(lineage, path) ?? null;
  // An Encounter is its own stay, under the name that a reference to it would give.
  if (path.startsWith("encounter.identifier")) return textAt(entry, "identifier") ?? null;
  return logicalId(entry) ?? referredId(entry, { reference: entry.fullUrl }) ?? null;
}

/** A focus may also be the patient's own tumour or device, which is no reason to refuse a result. */
function isAboutAnother(entry: Entry, patient: string, { source }: ReadOptions): boolean {
  return few(entry.resource.focus).some((focus) => {
    const type =
      resolve(entry, focus)?.resource.resourceType ??
      parseReference(text(focus.reference) ?? "")?.type ??
      focus.type;
    if (type === "RelatedPerson") return true;
    return type === "Patient" && referredPatient(entry, focus, source.identifier) !== patient;
  });
}

function place(finding: Finding | undefined, lineage: readonly Entry[], options: ReadOptions): Statement[] {
  if (!finding) return [];
  const entry = lineage[0]!;
  const type = String(entry.resource.resourceType);
  const holder = lineage.find(({ resource }) => resource.subject);
  const patient = holder && referredPatient(holder, holder.resource.subject, options.source.identifier);
  const sending = sendingOf(entry);
  const id = logicalId(entry);
  if (!patient && id && finding.status === "withdrawn")
    return [{ kind: "deletion", id: `${type}/${id}`, ...sending }];
  if (!patient)
    return [{ kind: "unusable", code: "no_patient", message: `The ${type}'s subject refers to no Patient` }];
  if (elements(entry.resource.modifierExtension).length > 0 && finding.status !== "withdrawn") {
    const message = `The ${type} has a modifierExtension, which may change its meaning`;
    return [{ kind: "unusable", code: "unsupported", message }];
  }
  if (isAboutAnother(entry, patient, options) && finding.status !== "withdrawn") {
    const message = `The ${type}'s focus is another person than its subject, such as a fetus or a donor`;
    return [{ kind: "unusable", code: "unsupported", message }];
  }
  const time = finding.time ?? sending.sent ?? null;
  if (typeof time === "string" && PARTIAL_DATE.test(time)) {
    return [
      { kind: "unusable", code: "bad_time", message: `The ${type}'s time is a year or a month, with no day` },
    ];
  }
  const encounter = encounterOf(lineage, options.source.fields.encounter);
  const labels = labelsOf(lineage, options.splitFields);
  return [{ kind: "result", patient, encounter, labels, ...finding, time, ...sending }];
}

function readEntry(lineage: readonly Entry[], options: ReadOptions): Statement[] {
  const entry = lineage[0]!;
  const wanted = options.source.identifier;
  if (text(entry.request.method)?.toUpperCase() === "DELETE") return readDelete(entry, wanted);
  switch (entry.resource.resourceType) {
    case "Observation":
      return place(readObservation(lineage), lineage, options);
    case "Encounter":
      return place(readEncounter(entry), lineage, options);
    case "Procedure":
      return place(readProcedure(entry), lineage, options);
    case "Patient":
      return readPatient(entry, wanted, labelsOf(lineage, options.splitFields));
    default:
      return isRetracted(entry.resource) ? readRetraction(entry) : [];
  }
}

/** Reads one FHIR R4 resource. In a Bundle, resources of other types are passed over. */
export function readFhir(resource: unknown, options: ReadOptions): Statement[] {
  if (!isElement(resource) || typeof resource.resourceType !== "string") {
    throw new Unusable("malformed", "The JSON is not a FHIR resource: it has no resourceType");
  }
  if (!RESOURCE_TYPES.includes(resource.resourceType)) {
    throw new Unusable("unsupported", `The resourceType is none of ${RESOURCE_TYPES.join(", ")}`);
  }
  const entries = entriesOf(resource);
  if (entries.length > LIMITS.arrayLength) {
    throw new Unusable("too_large", `The Bundle holds more than ${LIMITS.arrayLength} resources`);
  }
  const parents = findParents(entries);
  return entries.flatMap((entry) => readEntry(lineageOf(entry, parents), options));
}
