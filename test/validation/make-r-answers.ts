// Writes r-answers.json: npx tsx test/validation/make-r-answers.ts
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { censoredStudy, repeatedStudy, trialTable } from "./studies.js";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const studies = {
  fitted: trialTable(3),
  other: trialTable(4, true),
  repeated: repeatedStudy(seededDraws(1), 300),
  censored: censoredStudy(seededDraws(2), 1500),
};
const input = JSON.stringify(studies, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));
writeFileSync(here("r-answers.json"), execFileSync("Rscript", [here("r-answers.R")], { input }));
