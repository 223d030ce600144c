import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sharedPath } from "../../../test/support/prerequisite.js";
import { PYTHON } from "../../../test/support/python.js";
import { markdownTable } from "../../accuracy/markdown.js";
import { savedChallenge } from "./challenge-table.js";
import { beside, COMPARISON, compared, sprime, timed } from "./processes.js";

const notingPeakIn = (file: string) => `
  import { writeFileSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeFileSync(${JSON.stringify(file)}, String(process.resourceUsage().maxRSS)));`;

/** Death in hospital, learnt from PhysioNet's set a and predicted for set b. */
export function challenge(folder: string) {
  if (!existsSync(sharedPath("data"))) return "The Challenge needs the data in ../shared";
  const { table, truth } = savedChallenge(folder);
  const [ours, glmnet, peak] = [join(folder, "sprime.csv"), join(folder, "glmnet.csv"), join(folder, "peak")];
  const hook = ["--import", `data:text/javascript,${encodeURIComponent(notingPeakIn(peak))}`];
  const ourRun = sprime(
    ["fit", table, "--outcome", "died", "--family", "logistic", "--predictions", ours],
    hook,
  );
  const theirRun = timed(["Rscript", beside("challenge.R"), table, glmnet], { OPENBLAS_NUM_THREADS: "1" });
  const scores: number[][] = JSON.parse(
    timed([PYTHON, beside("challenge.py"), table, truth, ours, glmnet]).stdout,
  );
  const models = ["sprime", "Column means and cv.glmnet", "HistGradientBoostingClassifier"];
  const mib = (Number(readFileSync(peak, "utf8")) / 1024).toFixed(0);
  return [
    markdownTable(COMPARISON, [
      compared(`The Challenge in ${mib} MiB, against column means and cv.glmnet`, ourRun, theirRun),
    ]),
    markdownTable(
      ["On set b", "AUC", "Calibration slope"],
      scores.map(([auc, slope], i) => [models[i]!, auc!.toFixed(4), slope!.toFixed(2)]),
    ),
  ].join("\n\n");
}
