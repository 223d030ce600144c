import { padded } from "../../native/kernel.js";
import { mix } from "../../random.js";
import type { WindowTable } from "../../table.js";
import { featureRows, type ModelTerm, type TermRows } from "./terms.js";

/** The table's features, and after them `NAME:measured` for each column that some episodes have and some lack. */
export function rowsWithIndicators(
  table: WindowTable,
  observed: readonly number[],
  episodes: number,
): TermRows {
  const { scales, features, slots } = table;
  const gappy = [...observed.keys()].filter((c) => observed[c]! > 0 && observed[c]! < episodes);
  const width = padded(features + gappy.length + 2);
  const z = new Float64Array(slots.length * width);
  // Two columns are measured together if their rows' hashes have the same sum.
  const signatures = new Float64Array(gappy.length);
  for (let row = 0; row < slots.length; row++) {
    if (slots[row]! < 0) continue;
    const at = row * width;
    const hash = mix(row, 0);
    z.set(table.z.subarray(row * table.width, row * table.width + features), at);
    for (let k = 0; k < gappy.length; k++) {
      if (table.lacks(row, gappy[k]!)) signatures[k]! += hash;
      else z[at + features + k] = 1;
    }
    z[at + features + gappy.length + 1] = 1;
  }
  const names = gappy.map((column) => `${scales.columns[column]!.name}:measured`);
  const indicators = gappy.map((column, k): ModelTerm => {
    const alike = names.filter(
      (_, m) => signatures[m] === signatures[k] && observed[gappy[m]!] === observed[column],
    );
    const first = alike.sort()[0];
    const sameAs = first === names[k] ? undefined : first;
    return { name: names[k]!, column, level: -1, isMeasured: true, mean: 0, spread: 1, sameAs };
  });
  return { terms: [...featureRows(table).terms, ...indicators], z, width };
}
