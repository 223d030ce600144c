import { type Sending, type Statement, sexSpellings } from "../statement.js";
import { element, elements, text } from "./element.js";
import { type Entry, logicalId, parseReference, resolve } from "./entries.js";
import { byLogicalId, patientOf, referredPatient, searchedIdentifier, type Wanted } from "./identity.js";

const DELETABLE = /(?:^|\/)(Observation|Encounter|Procedure|Patient)(?:[/?]|$)/;

export function sendingOf({ resource, response, container, bundle }: Entry): Sending {
  const updated = text(element((container?.resource ?? resource).meta).lastUpdated);
  const sent = updated ?? text(response.lastModified) ?? text(bundle.timestamp);
  return sent ? { sent } : {};
}

/** A DELETE entry of a transaction, a batch or a history. */
export function readDelete(entry: Entry, wanted: Wanted): Statement[] {
  const url = text(entry.request.url) ?? entry.fullUrl ?? "";
  const type = DELETABLE.exec(url)?.[1];
  if (!type) return [];
  const sending = sendingOf(entry);
  const id = parseReference(url)?.id ?? /\?_id=([\w.-]+)$/.exec(url)?.[1];
  if (id && type === "Patient") return [{ kind: "erasure", patient: byLogicalId(id, wanted), ...sending }];
  if (id) return [{ kind: "deletion", id: `${type}/${id}`, ...sending }];
  const searched = searchedIdentifier(url);
  const patient = wanted?.authority && searched?.system === wanted.authority && text(searched.value);
  if (patient) return [{ kind: "erasure", patient, ...sending }];
  const message = `A DELETE by search cannot be carried out: it must name ${type}/ID`;
  return [{ kind: "unusable", code: "unsupported", message }];
}

/** A report entered in error takes its results with it, those that the message does not hold included. */
export function readRetraction(report: Entry): Statement[] {
  return elements(report.resource.result).flatMap((reference) => {
    const target = parseReference(text(reference.reference) ?? "");
    if (!target || resolve(report, reference)) return [];
    return { kind: "deletion", id: `${target.type}/${target.id}`, ...sendingOf(report) };
  });
}

export function readPatient(entry: Entry, wanted: Wanted, labels: Record<string, string>): Statement[] {
  const { resource } = entry;
  const patient = patientOf(entry, wanted);
  if (!patient)
    return [{ kind: "unusable", code: "no_patient", message: "The Patient has no id or identifier" }];
  const id = logicalId(entry);
  // Results that refer to the logical id join those that came under the business identifier.
  const pairs: (string | undefined)[][] = id ? [[byLogicalId(id, wanted), patient]] : [];
  const links = elements(resource.link);
  for (const { type, other } of links) {
    if (type === "replaced-by") pairs.push([patient, referredPatient(entry, other, wanted)]);
    if (type === "replaces") pairs.push([referredPatient(entry, other, wanted), patient]);
  }
  const statements = pairs.flatMap(([retired, survivor]): Statement[] => {
    if (retired && survivor)
      return retired === survivor ? [] : [{ kind: "merge", patient: retired, survivor }];
    return [{ kind: "unusable", code: "no_patient", message: "A link of the Patient refers to no Patient" }];
  });
  const [birthDate, sex] = [text(resource.birthDate) ?? null, sexSpellings(text(resource.gender) ?? "")];
  // A retired record must not overwrite what is known of the survivor.
  if ((birthDate || sex.length > 0) && !links.some(({ type }) => type === "replaced-by")) {
    statements.push({
      kind: "demographics",
      patient,
      labels,
      issued: null,
      ...sendingOf(entry),
      birthDate,
      sex,
    });
  }
  return statements;
}
