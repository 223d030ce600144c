import { levelShares, likeliestLevel, restore } from "./scales.js";
import type { WindowTable } from "./table.js";

export interface WindowGaps {
  readonly ids: string[];
  readonly gapStart: Uint32Array;
  readonly gaps: Float32Array;
  readonly completeCases: number;
}

/** The imputed values of a filled table's patients, on their covariates' scales. `total` counts them. */
export function windowGaps(table: WindowTable, patients: number, total: number): WindowGaps {
  const { scales, z, width, slots, cellStart, cellFeature } = table;
  const { columns, features, observed } = scales;
  // A column with no feature has no cell to say that it is a gap.
  const featureless = [...columns.keys()].filter(
    (c) => scales.firstFeature[c] === scales.firstFeature[c + 1],
  );
  const ids = new Array<string>(patients);
  const gapStart = new Uint32Array(patients + 1);
  const gaps = new Float32Array(total);
  let completeCases = 0;
  let at = 0;
  for (let row = 0, i = 0; row < slots.length; row++) {
    if (slots[row]! < 0) continue;
    let next = 0;
    for (let cell = cellStart[row]!; ; cell++) {
      const j = cell < cellStart[row + 1]! ? cellFeature[cell]! : -1;
      const column = j < 0 ? columns.length : features[j]!.column;
      for (; next < featureless.length && featureless[next]! < column; next++) {
        if (table.lacks(row, featureless[next]!)) gaps[at++] = observed[featureless[next]!] ? 0 : Number.NaN;
      }
      if (j < 0) break;
      const { level } = features[j]!;
      if (level < 0) gaps[at++] = restore(scales, j, z[row * width + j]!);
      else if (level === 1) gaps[at++] = likeliestLevel(levelShares(scales, column, z, row * width));
    }
    if (at === gapStart[i]) completeCases++;
    ids[i] = table.idOf(row);
    gapStart[++i] = at;
  }
  return { ids, gapStart, gaps, completeCases };
}
