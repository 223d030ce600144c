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

const ROUNDS = Number(process.env.ROUNDS ?? 3);

/** Logistic and Cox, against mice and cv.glmnet. */
export function events(folder: string) {
  let peers = "";
  const rows = ["logistic", "cox"].flatMap((family) => {
    const file = savedCohort(family, folder);
    const flags = ["--outcome", "y", "--family", family, ...(family === "cox" ? ["--time", "days"] : [])];
    const ours: Timed[] = [];
    const theirs: Timed[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(sprime(["fit", file, ...flags]));
      theirs.push(timed(["Rscript", beside("events.R"), family, file], { OPENBLAS_NUM_THREADS: "1" }));
    }
    peers = theirs[0]!.stdout;
    return [
      compared(
        `\`sprime fit --family ${family}\`, against mice and cv.glmnet`,
        medianRun(ours),
        medianRun(theirs),
      ),
      refitAgainstColdFit(family),
    ];
  });
  return `${peers}\n\n${markdownTable(COMPARISON, rows)}`;
}
