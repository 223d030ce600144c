import { workspace } from "../native/workspace.js";
import { withRoom } from "../table.js";
import type { WindowRows } from "../window/rows.js";
import { drawMore } from "./draws/draw.js";
import { UnpenalisedFit } from "./fit/unpenalised.js";
import { type KeptDraw, type Pooled, restoreOutliers } from "./multiple-imputation.js";
import type { Coding } from "./window/coding.js";
import { isFitted, type OutcomeRows } from "./window/outcome-rows.js";

/** How many rows may enter and leave before the draws are made again, as a share of the rows first drawn. */
const MOST_TURNOVER = 1 / 3;

/**
 * Takes the `changed` slots out of the kept draw, and draws the gaps of those that are fitted. Returns
 * undefined if too many rows have changed.
 */
export function applyRowChanges(
  kept: KeptDraw,
  changed: readonly number[],
  patients: WindowRows,
  coding: Coding,
): KeptDraw | undefined {
  const { width } = coding;
  const isChanged = new Uint8Array(patients.ids.length);
  for (const slot of changed) isChanged[slot] = 1;
  const entered = patients.inHashOrder(changed.filter((slot) => isFitted(patients, slot, coding.family)));
  const slots = new Int32Array(kept.slots.length + entered.length);
  slots.set(kept.slots);
  let count = kept.slots.length;
  for (let row = count - 1; row >= 0; row--) {
    if (!isChanged[slots[row]!]) continue;
    slots[row] = slots[--count]!;
    kept.filled.copyWithin(row * width, count * width, (count + 1) * width);
  }
  const turnover = kept.turnover + (slots.length - count) / kept.drawn.rows;
  if (turnover > MOST_TURNOVER) return undefined;
  slots.set(entered, count);
  const rows = coding.encode(patients, entered);
  const added = workspace().doubles(rows.z);
  if (kept.model) drawMore(added, rows, kept.model);
  restoreOutliers(added, rows);
  const filled = withRoom(kept.filled, count * width + added.length);
  filled.set(added, count * width);
  return { ...kept, slots: slots.subarray(0, count + entered.length), filled, turnover };
}

/**
 * Refits only the kept draw. Each effect moves by as much as it does in that draw, and its variance grows to
 * allow for the rows that were imputed only once.
 */
export function refitKept(kept: KeptDraw, episodes: OutcomeRows, coding: Coding): Pooled {
  const { drawn, turnover } = kept;
  const filled = workspace().doubles(kept.filled.subarray(0, kept.slots.length * coding.width));
  const fit = new UnpenalisedFit(coding, episodes, kept.state);
  // New rows may tell aliased terms apart. Terms that become aliased show by their variances.
  if (drawn.findings.confounded.length > 0) fit.aliases = undefined;
  const { beta, variances } = fit.fit(filled, true);
  const evidence = drawn.findings.evidence.map((then, j) => ({
    ...then,
    value: then.value - drawn.beta[j]! + beta[j]!,
    ...variances![j]!,
    noise: then.noise + turnover,
    degrees: fit.degrees,
  }));
  const { aliases, separated, converged } = fit;
  const findings = {
    ...drawn.findings,
    evidence,
    confounded: aliases!.confounded,
    separated: [...separated],
    converged,
  };
  return { findings, kept: { ...kept, state: fit.copyState() } };
}
