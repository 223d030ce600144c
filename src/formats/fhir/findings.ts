import { foldName } from "../names.js";
import type { Refusal, ResultFinding } from "../statement.js";
import { statusNamed } from "../values/status.js";
import { type Element, element, elements, firstElements, namesOf, text } from "./element.js";
import { type FhirEntry, resolve } from "./entries.js";
import { resultIds } from "./identity.js";
import { readReading } from "./value.js";

const UNKNOWN_STATUS: Refusal = {
  code: "unsupported",
  message: "The Observation's status is not one that FHIR has",
};

const statusText = (resource: Element): string | undefined => text(resource.status)?.toLowerCase();

/** Whether a dateTime is only a year or a month, which is too coarse to place a fact. */
export const isPartialDate = (time: string): boolean => /^\d{4}(?:-\d\d)?$/.test(time);

export const isRetracted = (resource: Element): boolean =>
  resource.resourceType === "DiagnosticReport" && foldName(statusText(resource) ?? "") === "enteredinerror";

/** A choice element such as effective[x], as one time. */
export function chosenTime(holder: Element, name: string): string | undefined {
  const period = element(holder[`${name}Period`]);
  const events = element(holder[`${name}Timing`]).event;
  return (
    text(holder[`${name}DateTime`]) ??
    text(holder[`${name}Instant`]) ??
    text(period.start) ??
    text(period.end) ??
    text(Array.isArray(events) ? events[0] : undefined)
  );
}

function firstOf<Item>(items: readonly Item[], read: (item: Item) => string | undefined): string | undefined {
  return items.map(read).find(Boolean);
}

const linked = (lineage: readonly FhirEntry[], field: string): Element[] =>
  lineage.flatMap((entry) =>
    firstElements(entry.resource[field]).map((one) => element(resolve(entry, one)?.resource)),
  );

/** `lineage` is the Observation, then the panels and the report that it belongs to. */
export function readObservation(lineage: readonly FhirEntry[]): ResultFinding | undefined {
  const entry = lineage[0]!;
  const { resource } = entry;
  const word =
    resource.status === undefined || resource.status === null ? "final" : (statusText(resource) ?? "");
  const status = lineage.some((one) => isRetracted(one.resource)) ? "withdrawn" : statusNamed(word);
  const readings = [resource, ...elements(resource.component)].flatMap((holder) => readReading(holder) ?? []);
  const codes = namesOf(resource.code);
  if (readings.length === 0) {
    // A panel or a pending order says nothing. A correction with no value takes the old value away.
    if (status !== "withdrawn" && (resource.hasMember || statusText(resource) === "registered"))
      return undefined;
    readings.push({ codes, value: null });
  }
  const issued = firstOf(lineage, (one) => text(one.resource.issued)) ?? null;
  const time =
    firstOf(lineage, (one) => chosenTime(one.resource, "effective")) ??
    firstOf(linked(lineage, "specimen"), (specimen) =>
      chosenTime(element(specimen.collection), "collected"),
    ) ??
    firstOf(
      linked(lineage, "basedOn"),
      (order) => chosenTime(order, "occurrence") ?? text(order.authoredOn),
    ) ??
    issued;
  const ids = resultIds(entry, codes[0] ?? "");
  return {
    time,
    issued,
    ids,
    codes,
    status: status ?? "final",
    readings,
    ...(!status && { refusal: UNKNOWN_STATUS }),
  };
}
