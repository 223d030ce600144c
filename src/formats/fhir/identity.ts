import type { SourceConfig } from "../../config/sections/source-schema.js";
import { type AuthorityNames, authorityOf } from "../../facts/authority.js";
import type { WithAuthority } from "../statement.js";
import { codingsOf, type Element, element, firstElements, text } from "./element.js";
import { type FhirEntry, logicalId, parseReference, resolve, serverOf } from "./entries.js";

export type WantedIdentifier = SourceConfig["identifier"];

const URN = /^urn:(?:uuid|oid):/;

export interface PatientName extends WithAuthority {
  readonly patient: string;
}

function named(patient: string, names: AuthorityNames): PatientName {
  const authority = authorityOf(names);
  return authority === null ? { patient } : { patient, authority };
}

/**
 * Names a patient by logical id. Where patients go by a business identifier, the id gets `Patient/` in front,
 * so that the patient with id 7 is never taken for the one with record number 7.
 */
export const byLogicalId = (id: string, server: string | undefined, wanted: WantedIdentifier): PatientName =>
  named(wanted ? `Patient/${id}` : id, { server });

export function logicalName(entry: FhirEntry, wanted: WantedIdentifier): PatientName | undefined {
  const id = logicalId(entry);
  return id ? byLogicalId(id, serverOf(entry.fullUrl), wanted) : undefined;
}

function businessName(identifiers: unknown, wanted: WantedIdentifier): PatientName | undefined {
  const { type, authority } = wanted ?? {};
  const found = firstElements(identifiers).find(
    (identifier) =>
      text(identifier.value) &&
      (!type || codingsOf(identifier.type).some(({ code }) => code === type)) &&
      (!authority || identifier.system === authority),
  );
  return found && named(text(found.value)!, { system: text(found.system) });
}

/** The identifier that a conditional reference, `Patient?identifier=system|value`, searches for. */
export function searchedIdentifier(url: string): Element | undefined {
  const query = /(?:^|\/)Patient\?(.*)$/.exec(url)?.[1];
  const token = new URLSearchParams(query).get("identifier");
  if (!token) return undefined;
  const bar = token.indexOf("|");
  return { system: token.slice(0, Math.max(bar, 0)), value: token.slice(bar + 1) };
}

/** The identifier under which a Patient resource's facts are kept, with its assigning authority. */
export function patientOf(entry: FhirEntry, wanted: WantedIdentifier): PatientName | undefined {
  const business = businessName(entry.resource.identifier, wanted);
  const urn =
    entry.fullUrl && URN.test(entry.fullUrl) ? { patient: entry.fullUrl.replace(URN, "") } : undefined;
  return (wanted && business) ?? logicalName(entry, wanted) ?? business ?? urn;
}

/** The patient that a Reference points to. Undefined for a group, a device or a place. */
export function referredPatient(
  from: FhirEntry,
  reference: unknown,
  wanted: WantedIdentifier,
): PatientName | undefined {
  const entry = resolve(from, reference);
  if (entry) return entry.resource.resourceType === "Patient" ? patientOf(entry, wanted) : undefined;
  const { reference: link, identifier, type } = element(reference);
  const url = text(link) ?? "";
  const target = parseReference(url);
  if (!(target?.type ?? text(type) ?? "Patient").endsWith("Patient")) return undefined;
  const business = businessName(identifier ?? searchedIdentifier(url), wanted);
  if (wanted && business) return business;
  const id = target?.id ?? (/^[^/?#]+$/.test(url) ? url.replace(URN, "") : undefined);
  // A relative reference is to the server of the resource that holds it.
  return id ? byLogicalId(id, serverOf(url) ?? serverOf((from.container ?? from).fullUrl), wanted) : business;
}

/** The id in a Reference to anything else, such as an Encounter or an Organization. */
export function referredId(from: FhirEntry, reference: Element): string | undefined {
  const entry = resolve(from, reference);
  const url = text(reference.reference);
  const resolved = entry && (logicalId(entry) ?? businessName(entry.resource.identifier, undefined)?.patient);
  const linked = url?.startsWith("#") ? undefined : url && (parseReference(url)?.id ?? url.replace(URN, ""));
  return resolved ?? linked ?? text(element(reference.identifier).value) ?? text(reference.display);
}

/**
 * A result's identifiers: `Observation/ID`, which a DELETE names too, and its business identifiers. Each of
 * the latter includes the code, because laboratories put one accession number on every result of a specimen.
 */
export function resultIds(entry: FhirEntry, code: string): string[] {
  const { resource, container, fullUrl } = entry;
  const id = logicalId(entry);
  const owner = container && logicalId(container);
  const ids = firstElements(resource.identifier)
    .filter(({ value }) => text(value))
    .map(({ system, value }) => JSON.stringify([text(system) ?? "", text(value), code]));
  if (id) return [`${resource.resourceType}/${id}`, ...ids];
  // A contained resource's id may be a mere count, which the next version gives to another result.
  if (owner)
    return [JSON.stringify([text(container.resource.resourceType), owner, text(resource.id), code]), ...ids];
  return fullUrl && URN.test(fullUrl) ? [fullUrl, ...ids] : ids;
}

/**
 * Whether a resource's id is valid outside its Bundle. The id of a resource that is being created may not be.
 */
export function hasServerAssignedId(entry: FhirEntry): boolean {
  const [id, url] = [logicalId(entry), entry.fullUrl ?? ""];
  const isNew = URN.test(url) || text(entry.request.method)?.toUpperCase() === "POST";
  return id !== undefined && (!isNew || url.endsWith(`:${id}`));
}
