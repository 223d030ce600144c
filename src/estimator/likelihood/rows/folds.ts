import type { Observations } from "../../families/observations.js";
import { mix } from "../../random.js";
import { FOLDS, PARTS } from "../../regression/part-sums.js";

/** A set of parts is a mask with one bit for each. */
export const ALL_PARTS = 2 ** PARTS - 1;
export const FOLD_MASKS = Array.from({ length: FOLDS }, (_, fold) => (1 << fold) | (1 << (fold + FOLDS)));

/** A hash and a position fit one double, and sorting plain numbers is several times quicker. */
const POSITIONS = 2 ** 21;

/**
 * Each episode's part. A patient's episodes share one, and each has its share of the events. Patients with
 * an event, with a competing one and with neither each stand in a line by hash, which is cut into equal
 * lengths. So an arrival moves only those who stand next to a cut.
 */
export function dealParts({ outcomes, patientHashes }: Observations): Int32Array {
  const count = outcomes.length;
  const keys = new Float64Array(count);
  // Hashed again, as the lowest hashes are the donors, who must not all share a fold.
  for (let i = 0; i < count; i++) keys[i] = mix(patientHashes[i]!, 1) * POSITIONS + i;
  keys.sort();
  const order = new Int32Array(count);
  for (let at = 0; at < count; at++) order[at] = keys[at]! - Math.floor(keys[at]! / POSITIONS) * POSITIONS;

  const lines = new Uint8Array(count);
  const places = new Int32Array(count);
  const lengths = [0, 0, 0];
  for (let from = 0, to = 0; from < count; from = to) {
    let events = 0;
    let competing = 0;
    for (; to < count && patientHashes[order[to]!] === patientHashes[order[from]!]; to++) {
      if (outcomes[order[to]!] === 1) events++;
      else if (outcomes[order[to]!] === 2) competing++;
    }
    const line = events > 0 ? 1 : competing > 0 ? 2 : 0;
    for (let at = from; at < to; at++) {
      lines[order[at]!] = line;
      places[order[at]!] = lengths[line]!;
    }
    lengths[line]! += events || competing || to - from;
  }
  return places.map((place, i) => {
    const length = Math.floor((place * PARTS) / lengths[lines[i]!]!);
    return (length >> 1) + FOLDS * (length & 1);
  });
}
