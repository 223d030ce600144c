import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import {
  DISCHARGE,
  type ReadOptions,
  type Refusal,
  type ResultFinding,
  type Statement,
  type WithRevision,
} from "../statement.js";
import { readDelete, readPatient, readRetraction, timestampOf, versionOf } from "./changes.js";
import { elements, firstElements, isElement, text } from "./element.js";
import { entriesOf, type FhirEntry, logicalId, parseReference, resolve } from "./entries.js";
import { EVENT_READERS } from "./events.js";
import { isPartialDate, isRetracted, readObservation } from "./findings.js";
import { hasServerAssignedId, referredId, referredPatient } from "./identity.js";
import { textAt } from "./path.js";
import { classWarnings, isInpatient, isPartOfAnother } from "./stays.js";

const RESOURCE_TYPES = [
  "Observation",
  "Patient",
  ...EVENT_READERS.keys(),
  "Medication",
  "DiagnosticReport",
  "Bundle",
];
/**
 * Unsupported types that are often sent alone. A dead letter names only these, as any other is a feed's own
 * text.
 */
const OTHER_TYPES =
  /^(?:Medication(?:Statement|Dispense)|Immunization|AllergyIntolerance|CarePlan|Claim|ServiceRequest|Specimen|DocumentReference|QuestionnaireResponse|FamilyMemberHistory)$/;
/** The most ancestors that are followed. Panels nest three or four deep, and the bound also ends a cycle. */
const LONGEST_LINEAGE = 8;

function findParents(entries: readonly FhirEntry[]): Map<FhirEntry, FhirEntry> {
  const parents = new Map<FhirEntry, FhirEntry>();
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

function lineageOf(entry: FhirEntry, parents: Map<FhirEntry, FhirEntry>): FhirEntry[] {
  const lineage = [entry];
  for (let up = parents.get(entry); up && lineage.length < LONGEST_LINEAGE; up = parents.get(up))
    lineage.push(up);
  return lineage;
}

const inherited = (lineage: readonly FhirEntry[], path: string): string | undefined =>
  lineage.map((entry) => textAt(entry, path)).find(Boolean);

/** Finds each `splitBy` path in the resource, else in its report, its Encounter, its Patient or its Bundle. */
function labelsOf(lineage: readonly FhirEntry[], paths: readonly string[]): Record<string, string> {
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

function encounterOf(lineage: readonly FhirEntry[], path: string | undefined): string | null {
  if (!path) return null;
  const entry = lineage[0]!;
  if (entry.resource.resourceType !== "Encounter" || !/^encounter\b/.test(path))
    return inherited(lineage, path) ?? null;
  // An Encounter is its own stay, under the name that a reference to it would give.
  if (path.startsWith("encounter.identifier")) return textAt(entry, "identifier") ?? null;
  return logicalId(entry) ?? referredId(entry, { reference: entry.fullUrl }) ?? null;
}

/**
 * Whether a result's focus is another person. A focus on the patient's own tumour or device is no reason to
 * refuse it.
 */
function isAboutAnother(entry: FhirEntry, patient: string, { source }: ReadOptions): boolean {
  return firstElements(entry.resource.focus).some((focus) => {
    const type =
      resolve(entry, focus)?.resource.resourceType ??
      parseReference(text(focus.reference) ?? "")?.type ??
      focus.type;
    if (type === "RelatedPerson") return true;
    return type === "Patient" && referredPatient(entry, focus, source.identifier)?.patient !== patient;
  });
}

function refusalOf(
  finding: ResultFinding,
  entry: FhirEntry,
  patient: string | undefined,
  time: unknown,
  options: ReadOptions,
): Refusal | undefined {
  const type = String(entry.resource.resourceType);
  if (!patient) return { code: "no_patient", message: `The ${type}'s subject refers to no Patient` };
  if (typeof time === "string" && isPartialDate(time))
    return { code: "bad_time", message: `The ${type}'s time is a year or a month, with no day` };
  if (finding.status === "withdrawn") return undefined;
  if (elements(entry.resource.modifierExtension).length > 0)
    return {
      code: "unsupported",
      message: `The ${type} has a modifierExtension, which may change its meaning`,
    };
  if (!isAboutAnother(entry, patient, options)) return undefined;
  return {
    code: "unsupported",
    message: `The ${type}'s focus is another person than its subject, such as a fetus or a donor`,
  };
}

/**
 * A result's revision. If its report was entered in error, the report's revision is used, since the result
 * itself need not have changed.
 */
function versionIn(lineage: readonly FhirEntry[]): WithRevision {
  const report = lineage.find(({ resource }) => isRetracted(resource));
  const { revision } = versionOf(report ?? lineage[0]!);
  if (!revision || (report && revision.updated === null)) return {};
  return { revision: report ? { ...revision, count: null } : revision };
}

function toStatement(finding: ResultFinding, lineage: readonly FhirEntry[], options: ReadOptions): Statement {
  const entry = lineage[0]!;
  const holder = lineage.find(({ resource }) => resource.subject);
  const name = holder && referredPatient(holder, holder.resource.subject, options.source.identifier);
  const timestamp = timestampOf(entry);
  if (!name && logicalId(entry) && finding.status === "withdrawn" && finding.codes[0] !== DISCHARGE)
    return { kind: "deletion", id: finding.ids[0]!, ...timestamp };
  const isEvent = entry.resource.resourceType !== "Observation";
  const time = finding.time ?? (isEvent ? null : (timestamp.sent ?? null));
  const isByIdAlone = !name && finding.status === "withdrawn" && isEvent && finding.ids.length > 0;
  const refusal = isByIdAlone ? undefined : refusalOf(finding, entry, name?.patient, time, options);
  if (refusal && !isEvent) return { kind: "unusable", ...refusal };
  return {
    kind: "result",
    ...(name ?? { patient: null }),
    encounter: encounterOf(lineage, options.source.fields.encounter),
    labels: labelsOf(lineage, options.splitFields),
    ...finding,
    time,
    ...(refusal && { refusal }),
    ...(hasServerAssignedId(entry) && { isMovable: true }),
    ...timestamp,
    ...versionIn(lineage),
  };
}

/** Where each stay is an episode, the results that refer to a ward's Encounter belong to the stay that it is part of. */
function joinToParent(entry: FhirEntry, { source }: ReadOptions): Statement[] {
  const { resource } = entry;
  const path = source.fields.encounter;
  if (!path?.startsWith("encounter") || !isPartOfAnother(resource) || !isInpatient(resource, source))
    return [];
  const name = referredPatient(entry, resource.subject, source.identifier);
  const prior = encounterOf([entry], path);
  const encounter = textAt(entry, path.replace("encounter", "partOf"));
  return name && prior && encounter
    ? [{ kind: "stayJoin", ...name, encounter, prior, ...timestampOf(entry) }]
    : [];
}

function readEntry(lineage: readonly FhirEntry[], options: ReadOptions): Statement[] {
  const entry = lineage[0]!;
  const { resourceType } = entry.resource;
  const wanted = options.source.identifier;
  if (text(entry.request.method)?.toUpperCase() === "DELETE") return readDelete(entry, wanted);
  if (resourceType === "Patient") return readPatient(entry, wanted, labelsOf(lineage, options.splitFields));
  if (isRetracted(entry.resource)) return readRetraction(entry);
  if (typeof resourceType === "string" && !RESOURCE_TYPES.includes(resourceType))
    return [{ kind: "unread", type: resourceType }];
  const findings =
    resourceType === "Observation"
      ? [readObservation(lineage) ?? []].flat()
      : EVENT_READERS.get(resourceType)?.(entry, options.source);
  const statements = findings?.map((finding) => toStatement(finding, lineage, options)) ?? [];
  if (resourceType !== "Encounter") return statements;
  return [...statements, ...joinToParent(entry, options), ...classWarnings(entry.resource, options.source)];
}

/** Reads one FHIR R4 resource. In a Bundle, resources of other types are counted and passed over. */
export function readFhir(resource: unknown, options: ReadOptions): Statement[] {
  if (!isElement(resource) || typeof resource.resourceType !== "string") {
    throw new Unusable("malformed", "The JSON is not a FHIR resource: it has no resourceType");
  }
  if (!RESOURCE_TYPES.includes(resource.resourceType)) {
    const named = OTHER_TYPES.test(resource.resourceType) ? `, ${resource.resourceType},` : "";
    throw new Unusable("unsupported", `The resourceType${named} is none of ${RESOURCE_TYPES.join(", ")}`);
  }
  const entries = entriesOf(resource);
  if (entries.length > LIMITS.arrayLength) {
    throw new Unusable("too_large", `The Bundle holds more than ${LIMITS.arrayLength} resources`);
  }
  const parents = findParents(entries);
  return entries.flatMap((entry) => readEntry(lineageOf(entry, parents), options));
}
