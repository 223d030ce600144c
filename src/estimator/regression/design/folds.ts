import { mix } from "../../random.js";
import { orderByHash } from "../../window/hash-order.js";
import { FOLDS, PARTS } from "../solver/part-sums.js";
import type { Observations } from "./observations.js";

/** A set of parts is a mask with one bit for each. */
export const ALL_PARTS = 2 ** PARTS - 1;
export const FOLD_MASKS = Array.from({ length: FOLDS }, (_, fold) => (1 << fold) | (1 << (fold + FOLDS)));

/**
 * Each episode's part. A patient's episodes share one, and each has its share of the events. Patients with
 * an event, with a competing one and with neither each stand in a line by hash, which is cut into equal
 * lengths. So an arrival moves only those who stand next to a cut.
 */
export function dealParts({ outcomes, patientHashes }: Observations): Int32Array {
  const count = outcomes.length;
  // Hashed again, as the lowest hashes are the donors, who must not all share a fold.
  const order = orderByHash(patientHashes.map((hash) => mix(hash, 1)));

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
