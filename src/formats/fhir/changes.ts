import { authorityOf } from "../../facts/authority.js";
import { type MessageTimestamp, type Statement, sexSpellings, type WithRevision } from "../statement.js";
import { element, elements, text } from "./element.js";
import { type FhirEntry, logicalId, parseReference, resolve, serverOf } from "./entries.js";
import { dischargeId, EVENT_READERS, readDeath } from "./events.js";
import {
  byLogicalId,
  logicalName,
  type PatientName,
  patientOf,
  referredPatient,
  searchedIdentifier,
  type WantedIdentifier,
} from "./identity.js";

const DELETABLE = new RegExp(`(?:^|/)(Observation|Patient|${[...EVENT_READERS.keys()].join("|")})(?:[/?]|$)`);

export function timestampOf({ resource, response, container, bundle }: FhirEntry): MessageTimestamp {
  const updated = text(element((container?.resource ?? resource).meta).lastUpdated);
  const sent = updated ?? text(response.lastModified) ?? text(bundle.timestamp);
  return sent ? { sent } : {};
}

/** The revision in a resource's `meta`. Servers commonly count `versionId` up, though FHIR does not promise it. */
export function versionOf({ resource, container }: FhirEntry): WithRevision {
  const { lastUpdated, versionId } = element((container?.resource ?? resource).meta);
  const updated = text(lastUpdated) ?? null;
  const count = /^\d{1,15}$/.test(text(versionId) ?? "") ? Number(versionId) : null;
  return updated === null && count === null ? {} : { revision: { updated, count, isLogged: false } };
}

/**
 * The name that marks a logical id as merged into another patient's record. Where patients go by a business
 * identifier, every logical id is merged into that identifier as an alias. So a true merge also retires this
 * name, which a later DELETE of the record looks for.
 */
const retiredName = (logical: string): string => `Retired ${logical}`;

/** A DELETE entry of a transaction, a batch or a history. */
export function readDelete(entry: FhirEntry, wanted: WantedIdentifier): Statement[] {
  const url = text(entry.request.url) ?? entry.fullUrl ?? "";
  const type = DELETABLE.exec(url)?.[1];
  if (!type) return [];
  const timestamp = timestampOf(entry);
  const id = parseReference(url)?.id ?? /\?_id=([\w.-]+)$/.exec(url)?.[1];
  if (id && type === "Patient") {
    const name = byLogicalId(id, serverOf(url) ?? serverOf(entry.fullUrl), wanted);
    return [
      { kind: "erasure", ...name, ...(wanted && { retiredAs: retiredName(name.patient) }), ...timestamp },
    ];
  }
  if (id) {
    const ids = type === "Encounter" ? [`${type}/${id}`, dischargeId(`${type}/${id}`)] : [`${type}/${id}`];
    return ids.map((one) => ({ kind: "deletion", id: one, ...timestamp }));
  }
  const searched = searchedIdentifier(url);
  const patient = wanted?.authority && searched?.system === wanted.authority && text(searched.value);
  if (patient)
    return [
      { kind: "erasure", patient, authority: authorityOf({ system: wanted.authority })!, ...timestamp },
    ];
  const message = `A DELETE by search cannot be carried out: it must name ${type}/ID`;
  return [{ kind: "unusable", code: "unsupported", message }];
}

/** Withdraws the results of a report that was entered in error, including those that the message does not hold. */
export function readRetraction(report: FhirEntry): Statement[] {
  return elements(report.resource.result).flatMap((reference) => {
    const target = parseReference(text(reference.reference) ?? "");
    if (!target || resolve(report, reference)) return [];
    return { kind: "deletion", id: `${target.type}/${target.id}`, ...timestampOf(report) };
  });
}

function merge(retired: PatientName | undefined, survivor: PatientName | undefined): Statement[] {
  if (!retired || !survivor)
    return [{ kind: "unusable", code: "no_patient", message: "A link of the Patient refers to no Patient" }];
  if (retired.patient === survivor.patient && retired.authority === survivor.authority) return [];
  const { patient, authority } = survivor;
  return [
    { kind: "merge", ...retired, survivor: patient, ...(authority && { survivorAuthority: authority }) },
  ];
}

function readLinks(entry: FhirEntry, own: PatientName, wanted: WantedIdentifier): Statement[] {
  const logical = logicalName(entry, wanted);
  const retire = (name: PatientName | undefined): Statement[] =>
    wanted && name ? merge({ ...name, patient: retiredName(name.patient) }, own) : [];
  const links = elements(entry.resource.link).flatMap(({ type, other }) => {
    const named = referredPatient(entry, other, wanted);
    if (type === "replaced-by") return [...merge(own, named), ...(named ? retire(logical) : [])];
    if (type !== "replaces") return [];
    const held = resolve(entry, other);
    return [...merge(named, own), ...retire(held ? logicalName(held, wanted) : named)];
  });
  // Results that refer to the logical id join those that came under the business identifier.
  return [...(logical ? merge(logical, own) : []), ...links];
}

export function readPatient(
  entry: FhirEntry,
  wanted: WantedIdentifier,
  labels: Record<string, string>,
): Statement[] {
  const { resource } = entry;
  const name = patientOf(entry, wanted);
  if (!name)
    return [{ kind: "unusable", code: "no_patient", message: "The Patient has no id or identifier" }];
  const statements = readLinks(entry, name, wanted);
  // A retired record must not overwrite what is known of the survivor.
  if (elements(resource.link).some(({ type }) => type === "replaced-by")) return statements;
  const about = { ...name, labels, ...timestampOf(entry), ...versionOf(entry) };
  const [birthDate, sex] = [text(resource.birthDate) ?? null, sexSpellings(text(resource.gender) ?? "")];
  if (birthDate || sex.length > 0)
    statements.push({ kind: "demographics", ...about, issued: null, birthDate, sex });
  const isWhole = about.revision !== undefined && !entry.container;
  for (const death of readDeath(entry, logicalId(entry) ?? name.patient, isWhole))
    statements.push({ kind: "result", ...about, encounter: null, ...death });
  return statements;
}
