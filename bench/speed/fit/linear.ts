import { availableParallelism } from "node:os";
import { PYTHON } from "../../../test/support/python.js";
import { markdownTable } from "../../accuracy/markdown.js";
import { savedCohort } from "./cohorts.js";
import {
  beside,
  COMPARISON,
  compared,
  medianRun,
  refitAgainstColdFit,
  sprime,
  type Timed,
  timed,
} from "./processes.js";

/** A run is short, and varies by a fifth. */
const ROUNDS = 11;

/** Against IterativeImputer and LassoCV, on whichever number of BLAS threads suits them better. */
export function linear(folder: string) {
  const file = savedCohort("linear", folder);
  const peer = (threads: number, ...flags: string[]) =>
    timed([PYTHON, beside("linear.py"), file, ...flags], {
      OPENBLAS_NUM_THREADS: `${threads}`,
      OMP_NUM_THREADS: `${threads}`,
    });
  const threads = peer(1).seconds < peer(availableParallelism()).seconds ? 1 : availableParallelism();
  const runs: Record<"ours" | "plain" | "skipping", Timed[]> = { ours: [], plain: [], skipping: [] };
  // In turn, so that all meet the same noise.
  for (let round = 0; round < ROUNDS; round++) {
    runs.ours.push(sprime(["fit", file, "--outcome", "y"]));
    runs.plain.push(peer(threads));
    runs.skipping.push(peer(threads, "skip"));
  }
  const ours = medianRun(runs.ours);
  const rows = [
    compared("Linear `sprime fit`, against IterativeImputer and LassoCV", ours, medianRun(runs.plain)),
    compared("The same, where the imputer skips complete columns", ours, medianRun(runs.skipping)),
    refitAgainstColdFit("linear"),
  ];
  return `${runs.plain[0]!.stdout.trim()}, BLAS threads: ${threads}\n\n${markdownTable(COMPARISON, rows)}`;
}
