import type { Design } from "../regression/design/design.js";
import type { Regression } from "../regression/regression.js";
import type { Refitted } from "./refitted.js";

const EVENTS_A_COEFFICIENT = 10;

/** The terms that vary. A curve's nonlinear terms count only if the penalty has left them in the model. */
export const coefficientsInUse = ({ terms }: Design, { identification, beta }: Regression): number =>
  identification.varying.filter((j) => j < terms.length || beta[j] !== 0).length;

/** The levels of a categorical or 0/1 column that were seen, but never with the event. */
function levelsWithoutEvent({ window, observations, table }: Refitted, c: number): string[] {
  const { name, levels } = table.scales.columns[c]!;
  const { slots, outcomes } = observations;
  const labels = levels ?? ["0", "1"];
  const seen = new Set<number>();
  const withEvent = new Set<number>();
  for (let i = 0; i < slots.length && withEvent.size < labels.length; i++) {
    const value = window.values[slots[i]! * window.columns + c]!;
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
  const { options, table, design, observations, regression } = refitted;
  if (regression.figures.events === null) return [];
  const warnings: string[] = [];
  if (regression.separating.length > 0) {
    const names = [...new Set(regression.separating.map((j) => design.ownerOf(j).name))].join(", ");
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
  // The rows of one patient may all foretell one event, so patients are counted.
  const { outcomes, patientHashes } = observations;
  const events = new Set(patientHashes.filter((_, i) => outcomes[i] === 1)).size;
  const others = outcomes.length - regression.figures.events;
  const [rarer, what] =
    options.family === "logistic" && others < events
      ? [others, "patients without the event"]
      : [events, events < regression.figures.events ? "patients with the event" : "events"];
  const covariates = coefficientsInUse(design, regression);
  if (rarer < EVENTS_A_COEFFICIENT * covariates) {
    warnings.push(
      `few-events: too few ${what} (${rarer}) for the covariates (${covariates}), so the fit is unstable. About ten for each are needed`,
    );
  }
  return warnings;
}
