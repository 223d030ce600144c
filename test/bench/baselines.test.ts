import { expect, test } from "vitest";
import { meanSquaredError } from "../../bench/accuracy/cohort.js";
import { ilse } from "../../bench/paper/ilse.js";
import { completeCases, leastSquares } from "../../bench/paper/least-squares.js";
import { maximumLikelihood } from "../../bench/paper/maximum-likelihood.js";
import { paperCohort } from "../../src/simulate/paper-cohort.js";
import { leastSquares as byElimination } from "../estimator/reference/transcription.js";

test.each(Object.entries({ leastSquares, maximumLikelihood, ilse }))(
  "with no gaps, %s is least squares",
  (_, method) => {
    const { columns, full, y } = paperCohort({ n: 80, missing: 60 }, 1);
    const rows = Array.from(y, (_, i) => [...full.subarray(12 * i, 12 * i + 12)]);
    const expected = byElimination(rows, [...y]).slice(1);
    expect(meanSquaredError(method({ columns, x: full, y }), expected)).toBeLessThan(1e-16);
  },
);

test.each(Object.entries({ maximumLikelihood, ilse }))(
  "with gaps at random, %s beats the complete cases",
  (_, method) => {
    let [own, complete] = [0, 0];
    for (let seed = 1; seed <= 3; seed++) {
      const cohort = paperCohort({ n: 600, missing: { a: 0.8, b: 0, c: 1 } }, seed);
      own += meanSquaredError(method(cohort), cohort.beta);
      complete += meanSquaredError(leastSquares(completeCases(cohort)), cohort.beta);
    }
    expect(own).toBeLessThan(complete / 2);
  },
);
