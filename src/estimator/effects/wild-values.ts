import { plural } from "../../plural.js";
import type { Patients } from "../patients.js";
import type { Scales } from "../scales.js";

/** Names each column that has values beyond its fences, and counts them. The values themselves are patients'. */
export function wildValueWarnings({ features, columns }: Scales, patients: Patients): string[] {
  const floors = new Float64Array(columns.length).fill(-Infinity);
  const ceilings = new Float64Array(columns.length).fill(Infinity);
  for (const { column, floor, ceiling } of features) {
    floors[column] = floor;
    ceilings[column] = ceiling;
  }
  const counts = new Int32Array(columns.length);
  const { values } = patients;
  for (const slot of patients.slots.values()) {
    for (let c = 0, at = slot * counts.length; c < counts.length; c++, at++) {
      if ((values[at]! < floors[c]! || values[at]! > ceilings[c]!) && Number.isFinite(values[at]))
        counts[c]!++;
    }
  }
  return columns.flatMap(({ name }, c) =>
    counts[c] === 0
      ? []
      : `wild-values: ${name} has ${plural(counts[c]!, "value")} far from all its others, which the model fits as given, so check for errors or missing-value codes`,
  );
}
