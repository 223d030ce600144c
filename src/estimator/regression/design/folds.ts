import { mix } from "../../random.js";
import { orderByHash } from "../../window/hash-order.js";
import { PARTS } from "../likelihood/likelihood.js";
import type { Observations } from "./observations.js";

export const FOLDS = PARTS / 2;
export const FOLD_MASKS = Array.from({ length: FOLDS }, (_, fold) => (1 << fold) | (1 << (fold + FOLDS)));

/**
 * Assigns each row to a cross-validation part. A patient's rows share one, and each part has its share of the
 * events. There are three strata: patients with an event, with a competing one and with neither. Each is
 * sorted by hash and cut into equal lengths, so a new patient moves only those who are next to a cut.
 */
export function assignParts({
  outcomes,
  patientHashes,
}: Pick<Observations, "outcomes" | "patientHashes">): Int32Array {
  const count = outcomes.length;
  // Hashed again, as the lowest hashes are the donors, who must not all share a fold.
  const order = orderByHash(patientHashes.map((hash) => mix(hash, 1)));

  const strata = new Uint8Array(count);
  const places = new Int32Array(count);
  const lengths = [0, 0, 0];
  for (let from = 0, to = 0; from < count; from = to) {
    let events = 0;
    let competing = 0;
    for (; to < count && patientHashes[order[to]!] === patientHashes[order[from]!]; to++) {
      if (outcomes[order[to]!] === 1) events++;
      else if (outcomes[order[to]!] === 2) competing++;
    }
    const stratum = events > 0 ? 1 : competing > 0 ? 2 : 0;
    for (let at = from; at < to; at++) {
      strata[order[at]!] = stratum;
      places[order[at]!] = lengths[stratum]!;
    }
    lengths[stratum]! += events || competing || to - from;
  }
  return places.map((place, i) => {
    const length = Math.floor((place * PARTS) / lengths[strata[i]!]!);
    return (length >> 1) + FOLDS * (length & 1);
  });
}
