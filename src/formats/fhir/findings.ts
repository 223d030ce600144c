import type { Status } from "../../facts/fact.js";
import { foldName } from "../names.js";
import { ADMISSION, type Finding } from "../statement.js";
import { statusNamed } from "../values/status.js";
import { distinct, type Element, element, elements, few, namesOf, text } from "./element.js";
import { type Entry, resolve } from "./entries.js";
import { resultIds } from "./identity.js";
import { readReading } from "./value.js";

const INPATIENT_CLASSES = new Set(["IMP", "ACUTE", "NONAC"]);

const statusText = (resource: Element): string | undefined => text(resource.status)?.toLowerCase();

/** Converters spell statuses in their own ways, and `ENTERED_IN_ERROR` must not pass for final. */
function statusOf(resource: Element): Status {
  const word = statusText(resource) ?? "";
  if (word === "not-done") return "withdrawn";
  // A stay or a procedure that is under way has begun for certain.
  return word === "in-progress" ? "final" : (statusNamed(word) ?? "final");
}

export const isRetracted = (resource: Element): boolean =>
  resource.resourceType === "DiagnosticReport" && foldName(statusText(resource) ?? "") === "enteredinerror";

/** A choice element such as effective[x], as one time. */
function chosenTime(holder: Element, name: string): string | undefined {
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

const linked = (lineage: readonly Entry[], field: string): Element[] =>
  lineage.flatMap((entry) => few(entry.resource[field]).map((one) => element(resolve(entry, one)?.resource)));

/** `lineage` is the Observation, then the panels and the report that it belongs to. */
export function readObservation(lineage: readonly Entry[]): Finding | undefined {
  const entry = lineage[0]!;
  const { resource } = entry;
  const status = lineage.some((one) => isRetracted(one.resource)) ? "withdrawn" : statusOf(resource);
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
  return { time, issued, ids: resultIds(entry, codes[0] ?? ""), codes, status, readings };
}

/** One that has not begun has no time, and the time of its message must not stand in. */
function eventFinding(entry: Entry, codes: string[], time: string | undefined): Finding | undefined {
  const status = statusOf(entry.resource);
  const isAhead = /^(?:planned|preparation)$/.test(statusText(entry.resource) ?? "");
  if (status !== "withdrawn" && (isAhead || !time)) return undefined;
  const ids = resultIds(entry, String(entry.resource.resourceType));
  return {
    time: time ?? null,
    issued: null,
    ids,
    codes,
    status,
    readings: [{ codes, value: 1, isEvent: true }],
  };
}

export function readEncounter(entry: Entry): Finding | undefined {
  const kind = text(element(entry.resource.class).code)?.toUpperCase();
  const codes = distinct([
    kind && INPATIENT_CLASSES.has(kind) ? ADMISSION : undefined,
    kind && `Encounter|${kind}`,
    "Encounter",
    ...elements(entry.resource.type).flatMap(namesOf),
  ]);
  return eventFinding(entry, codes, text(element(entry.resource.period).start));
}

export function readProcedure(entry: Entry): Finding | undefined {
  const { resource } = entry;
  return eventFinding(entry, [...namesOf(resource.code), "Procedure"], chosenTime(resource, "performed"));
}
