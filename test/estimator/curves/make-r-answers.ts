/** npx tsx test/estimator/curves/make-r-answers.ts: writes r-answers.json, the scores of R's natural splines. */
import { writeFileSync } from "node:fs";
import { FAMILIES } from "../../../bench/accuracy/gap-scenarios.js";
import { SHAPES } from "../../../bench/accuracy/shape-scenarios.js";
import { splineScores } from "../../../bench/accuracy/splines.js";
import { studiesOf } from "./studies.js";

const scores = FAMILIES.map((family) => {
  const { train, test } = studiesOf(SHAPES.bends, family);
  return [family, Number(splineScores([train], test)[0].toFixed(5))];
});
writeFileSync(
  new URL("r-answers.json", import.meta.url),
  `${JSON.stringify(Object.fromEntries(scores), null, 2)}\n`,
);
