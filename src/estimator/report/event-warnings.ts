import type { Refitted } from "./report.js";

const EVENTS_A_COEFFICIENT = 10;

/** The levels of a categorical or 0/1 column that were seen, but never with the event. */
function levelsWithoutEvent({ patients, observations, table }: Refitted, c: number): string[] {
  const { name, levels } = table.scales.columns[c]!;
  const { slots, outcomes } = observations;
  const labels = levels ?? ["0", "1"];
  const seen = new Set<number>();
  const withEvent = new Set<number>();
  for (let i = 0; i < slots.length && withEvent.size < labels.length; i++) {
    const value = patients.values[slots[i]! * patients.columns + c]!;
    if (!Number.isFinite(value)) continue;
    if (labels[value] === undefined) return [];
    seen.add(value);
    if (outcomes[i] === 1) withEvent.add(value);
  }
  if (seen.size < 2) return [];
  return labels.flatMap((label, level) =>
    seen.has(level) && !withEvent.has(level) ? [`${name}=${label}`] : [],
  );
}

/** The warnings of an outcome that is an event. */
export function eventWarnings(refitted: Refitted): string[] {
  const { family, table, terms, observations, regression } = refitted;
  const { events } = regression.figures;
  if (events === null) return [];
  const warnings: string[] = [];
  if (regression.separating.length > 0) {
    const names = regression.separating.map((j) => terms[j]!.name).join(", ");
    warnings.push(
      `separation: the events can be split from the rest by ${names}, so the data set no limit to the effect and its estimate is held finite. Check that the outcome has not leaked into it`,
    );
  }
  const levels = table.scales.columns.flatMap((_, c) => levelsWithoutEvent(refitted, c));
  if (levels.length > 0) {
    warnings.push(
      `level-without-event: there is no event among the patients with ${levels.join(", ")}, so the data cannot say how low their risk is`,
    );
  }
  const others = observations.rows.length - events;
  const [rarer, what] =
    family === "logistic" && others < events ? [others, "patients without the event"] : [events, "events"];
  const covariates = regression.identification.varying.length;
  if (rarer < EVENTS_A_COEFFICIENT * covariates) {
    warnings.push(
      `few-events: too few ${what} (${rarer}) for the covariates (${covariates}), so the fit is unstable. About ten for each are needed`,
    );
  }
  return warnings;
}
