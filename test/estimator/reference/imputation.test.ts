import { describe, expect, test } from "vitest";
import { modelSchema } from "../../../src/config/sections/model-schema.js";
import { drawDirections } from "../../../src/estimator/imputation/projection.js";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { cohortOf, fitted } from "./fitted.js";
import { mean, plainWeight, primeGaps, projectedWeight, type Rows, standardise } from "./transcription.js";

/** In standard deviations. The kernel works in 32-bit floats, and a small h magnifies their rounding. */
const TOLERANCE = 1e-4;

function expectThePapersValues(rows: Rows, y: number[], model: object) {
  const { cells, options } = fitted(rows, y, { imputation: "paper", ...model });
  const h = options.bandwidth === "auto" ? rows.length ** (-1 / 3) : options.bandwidth;
  const gaps = primeGaps(rows, h, (available) =>
    options.projection === "none" ? plainWeight : projectedWeight(drawDirections(options, available)),
  );
  const { spreads } = standardise(rows);
  for (const { i, j, value, donors } of gaps) {
    const cell = cells[i][j]!;
    expect(cell.method).toBe(value === null ? "linear" : "kernel");
    expect(Math.abs(cell.donors - donors)).toBeLessThanOrEqual(1e-3 * donors);
    if (value !== null) expect(Math.abs(cell.value - value) / spreads[j]).toBeLessThan(TOLERANCE);
  }
  expect(cells.flat().filter(Boolean)).toHaveLength(gaps.length);
  expect(gaps.length).toBeGreaterThan(50);
  return gaps;
}

describe("imputation: paper gives the values of the paper's equations", () => {
  const { rows, y } = cohortOf({ n: 60, missing: 60 }, 1);

  describe.each(["auto", 1.5])("with bandwidth %s", (bandwidth) => {
    test.each([
      { projection: "none" },
      { projection: "gaussian" },
      { projection: "gaussian", projections: 1 },
      { projection: "gaussian", projections: 5, seed: 7 },
      { projection: "uniform" },
      { projection: "sparse", sparsity: 1 },
      { projection: "sparse", sparsity: 3 },
      { projection: "sparse", sparsity: "sqrt" },
      { projection: "sparse", sparsity: "log" },
      { projection: "sparse", sparsity: 3, projections: 2 },
    ])("%j", (model) => {
      expectThePapersValues(rows, y, { ...model, bandwidth });
    });
  });

  test("where no patient is complete, patterns are many and some gaps have no donor", () => {
    const draws = seededDraws(2);
    const { full, y } = cohortOf({ n: 80, p: 7, missing: 60 }, 2);
    const rows = full.map((row, i) => row.map((x, j) => (j === i % 7 || draws.uniform() < 0.25 ? NaN : x)));
    const gaps = expectThePapersValues(rows, y, { bandwidth: 0.8 });
    expect(gaps.some(({ value }) => value === null)).toBe(true);
    expect(gaps.some(({ donors }) => donors > 2)).toBe(true);
  });

  test("where a patient has no outcome, and is a donor all the same", () => {
    expectThePapersValues(
      rows,
      y.map((outcome, i) => (i % 3 === 0 ? NaN : outcome)),
      {},
    );
  });

  test("where a gap has thousands of donors, of whom none is left out", () => {
    const { full, y } = cohortOf({ n: 2500, p: 3, missing: 60 }, 3);
    const rows = full.map((row, i) => (i < 60 ? row.with(i % 3, NaN) : row));
    expectThePapersValues(rows, y, { projections: 4 });
  });
});

describe("the entries of a direction have mean 0, variance 1 and their distribution's fourth moment", () => {
  const available = Array.from({ length: 25 }, (_, j) => j);
  test.each([
    [{ projection: "gaussian" }, 3],
    [{ projection: "uniform" }, 1.8],
    [{ projection: "sparse", sparsity: 1 }, 1],
    [{ projection: "sparse", sparsity: 3 }, 3],
    [{ projection: "sparse", sparsity: "sqrt" }, 5],
    [{ projection: "sparse", sparsity: "log" }, 25 / Math.log(25)],
  ])("%j", (model, fourth) => {
    const directions = drawDirections(modelSchema.parse({ ...model, projections: 4000 }), available);
    const moment = (power: number) => mean(directions.flatMap((v) => [...v].map((entry) => entry ** power)));
    expect(directions).toHaveLength(4000);
    expect(moment(1)).toBeCloseTo(0, 1);
    expect(moment(2)).toBeCloseTo(1, 1);
    expect(moment(4) / fourth).toBeCloseTo(1, 1);
  });
});

test.each(["paper", "tuned"])("the outcome never enters an imputation: %s", (imputation) => {
  const { rows, y } = cohortOf({ n: 150, missing: 90 }, 4);
  expect(fitted(rows, y.toReversed(), { imputation }).filled).toEqual(fitted(rows, y, { imputation }).filled);
});
