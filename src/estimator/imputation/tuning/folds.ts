import { workspace } from "../../native/workspace.js";
import { mix, uniformStream } from "../../random.js";
import type { WindowTable } from "../../table.js";
import { type Conditioned, type Rows, withRoomToCondition } from "../gaussian.js";
import { disguise, loadRows, type Probes } from "../probes.js";

const PROBES = 800;
const TRIALS_A_FEATURE = 500;
/** Folds are added until so many cells are probed, as the features of a wide cohort lend each other evidence. */
const PROBED_CELLS = 16_000;

/** Probes, and the other patients, from whom alone their hidden cells are imputed. */
export interface Fold extends Omit<Probes, "rows"> {
  /** Rows of the table, by hash and by position. */
  readonly byHash: readonly number[];
  readonly members: Int32Array;
  readonly training: Rows;
  readonly probes: Conditioned;
}

/** Each row's patient, counted in the order of their first rows. */
function patientRanks(table: WindowTable, sample: Int32Array): { ranks: number[]; patients: number } {
  const known = new Map<string, number>();
  const ranks = Array.from(sample, (row) => {
    const patient = table.patientOf(row);
    if (!known.has(patient)) known.set(patient, known.size);
    return known.get(patient)!;
  });
  return { ranks, patients: known.size };
}

/** A probe's other episodes are probes too. As its donors they would promise what a new patient cannot have. */
export function makeFolds(table: WindowTable, sample: Int32Array, most: number, seed: number): Fold[] {
  const stride = Math.max(5, Math.floor(sample.length / PROBES));
  const { ranks, patients } = patientRanks(table, sample);
  const wanted = Math.min(PROBES, Math.max(PROBES / 2, PROBED_CELLS / table.features));
  const count =
    sample.length < stride || patients < 2
      ? 0
      : Math.min(most, stride, patients, Math.max(1, Math.round((wanted * stride) / sample.length)));
  const uniform = uniformStream(mix(1, seed));
  return Array.from({ length: count }, (_, fold) => {
    const byHash = [...sample].filter((_, at) => ranks[at]! % stride !== fold);
    const members = new Int32Array(byHash).sort();
    const probes = [...sample].filter((_, at) => ranks[at]! % stride === fold);
    const { rows, undisguised, hidden } = disguise(table, probes, TRIALS_A_FEATURE / count, uniform);
    return {
      byHash,
      members,
      training: loadRows(table, members),
      probes: withRoomToCondition(workspace(), rows),
      undisguised,
      hidden,
    };
  });
}
