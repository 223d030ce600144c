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

const ROUNDS = 3;

/** Logistic and Cox, against mice and cv.glmnet. */
export function events(folder: string) {
  let peers = "";
  const rows = ["logistic", "cox"].flatMap((family) => {
    const file = savedCohort(family, folder);
    const flags = ["--outcome", "y", "--family", family, ...(family === "cox" ? ["--time", "days"] : [])];
    const peer = (imputations: number) =>
      timed(["Rscript", beside("events.R"), family, file, `${imputations}`], { OPENBLAS_NUM_THREADS: "1" });
    const ours: Timed[] = [];
    const quickest: Timed[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(sprime(["fit", file, ...flags]));
      quickest.push(peer(1));
    }
    const usual = peer(5);
    peers = usual.stdout;
    const work = `\`sprime fit --family ${family}\`, against mice's default 5 imputations and one cv.glmnet`;
    return [
      compared(work, medianRun(ours), usual),
      compared(
        "The same, where mice makes one imputation, which gives no valid interval",
        medianRun(ours),
        medianRun(quickest),
      ),
      refitAgainstColdFit(family),
    ];
  });
  return `${peers}\n\n${markdownTable(COMPARISON, rows)}`;
}
