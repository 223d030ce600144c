/** `npx tsx test/estimator/effects/make-r-answers.ts` writes r-answers.json. It needs R with sandwich and jsonlite. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvOfStudy } from "../../../bench/accuracy/mice-effects.js";
import { FAMILIES, studyForR } from "./studies.js";

const answers = FAMILIES.flatMap((family) =>
  [1, 4].map((rowsAPatient) => {
    const input = csvOfStudy(studyForR(family, rowsAPatient));
    const output = execFileSync("Rscript", [join(import.meta.dirname, "r-answers.R"), family], { input });
    return { family, rowsAPatient, coefficients: JSON.parse(`${output}`) };
  }),
);
writeFileSync(join(import.meta.dirname, "r-answers.json"), `${JSON.stringify(answers, null, 2)}\n`);
