import { workspace } from "../../native/workspace.js";
import { mix, uniformStream } from "../../random.js";
import type { WindowTable } from "../../table.js";
import { type Conditioned, type Rows, withRoomToCondition } from "../gaussian.js";
import { loadRows } from "../load-rows.js";
import { type HeldOutRows, hideCells } from "./held-out.js";

const HELD_OUT_ROWS = 800;
const TRIALS_A_FEATURE = 500;
/** Folds are added until this many cells are hidden, as the features of a wide cohort share their evidence. */
const HIDDEN_CELLS = 16_000;

/** Held-out rows, and the training rows from which their hidden cells are imputed. */
export interface Fold extends Omit<HeldOutRows, "rows"> {
  /** The training rows of the table: `byHash` in hash order, and `members` in the table's order. */
  readonly byHash: readonly number[];
  readonly members: Int32Array;
  readonly training: Rows;
  readonly heldOut: Conditioned;
}

/** Numbers each row's patient, in order of first appearance. */
function patientRanks(table: WindowTable, sample: Int32Array): { ranks: number[]; patients: number } {
  const known = new Map<string, number>();
  const ranks = Array.from(sample, (row) => {
    const patient = table.patientOf(row);
    if (!known.has(patient)) known.set(patient, known.size);
    return known.get(patient)!;
  });
  return { ranks, patients: known.size };
}

/** A patient's rows are held out together. As each other's donors they would make the errors look too small. */
export function makeFolds(table: WindowTable, sample: Int32Array, most: number, seed: number): Fold[] {
  const stride = Math.max(5, Math.floor(sample.length / HELD_OUT_ROWS));
  const { ranks, patients } = patientRanks(table, sample);
  const wanted = Math.min(HELD_OUT_ROWS, Math.max(HELD_OUT_ROWS / 2, HIDDEN_CELLS / table.features));
  const count =
    sample.length < stride || patients < 2
      ? 0
      : Math.min(most, stride, patients, Math.max(1, Math.round((wanted * stride) / sample.length)));
  const uniform = uniformStream(mix(1, seed));
  return Array.from({ length: count }, (_, fold) => {
    const byHash = [...sample].filter((_, at) => ranks[at]! % stride !== fold);
    const members = new Int32Array(byHash).sort();
    const heldOut = [...sample].filter((_, at) => ranks[at]! % stride === fold);
    const { rows, firstUnmasked, hidden } = hideCells(table, heldOut, TRIALS_A_FEATURE / count, uniform);
    return {
      byHash,
      members,
      training: loadRows(table, members),
      heldOut: withRoomToCondition(workspace(), rows),
      firstUnmasked,
      hidden,
    };
  });
}
