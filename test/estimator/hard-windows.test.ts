import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SprimeError } from "../../src/errors.js";
import { Imputer } from "../../src/estimator/imputer.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { estimatorOf, numeric } from "./cohorts.js";

function fit(count, p, alter, options) {
  const { normal } = seededDraws(1);
  const patients = Array.from({ length: count }, (_, i) => {
    const x = Array.from({ length: p }, normal);
    const patient = { x, y: 2 * x[0] + 0.3 * normal() };
    return { ...patient, ...alter(x, i) };
  });
  const columns = Array.from({ length: p }, (_, j) => numeric(`x${j}`));
  return estimatorOf(patients, { columns, ...options }).refit();
}

const hasNaN = (value) =>
  JSON.stringify(value, (_, part) =>
    typeof part === "number" && !Number.isFinite(part) ? "NaN" : part,
  ).includes('"NaN"');

describe.each(["tuned", "paper"])("with imputation: %s", (imputation) => {
  it.each([
    ["constant", 100, 4, (x) => ({ x: x.with(1, 5) })],
    ["absent", 100, 4, (x) => ({ x: x.with(1, NaN) })],
    ["mostly-missing", 100, 4, (x, i) => ({ x: i < 5 ? x : x.with(1, NaN) })],
    ["collinear", 100, 4, (x) => ({ x: x.with(1, x[2] - x[3]) })],
    ["few-patients", 30, 60, (x, i) => ({ x: x.with(1 + i, NaN) })],
    ["no-donors", 100, 4, (x, i) => ({ x: x.with(1 + (i % 2), NaN) })],
  ])("warns of %s, and still finds the effect", (code, count, p, alter) => {
    const { summary } = fit(count, p, alter, { imputation });
    expect(summary.warnings.map((warning) => warning.split(":")[0])).toContain(code);
    expect(summary.coefficients[0].estimate).toBeCloseTo(2, 0);
    expect(hasNaN(summary)).toBe(false);
  });

  it("gives no warning on a plain window", () => {
    const { summary } = fit(200, 4, (x, i) => ({ x: i % 3 ? x : x.with(i % 4, NaN) }), { imputation });
    expect(summary.warnings).toEqual([]);
  });

  it("names the linear method for a gap with no donor", () => {
    const { snapshot } = fit(100, 4, (x, i) => ({ x: x.with(1 + (i % 2), NaN) }), { imputation });
    const { cells } = new Imputer(snapshot).impute(Float64Array.of(1, NaN, 1, 1));
    expect(cells[1]).toMatchObject({ method: "linear", donors: 0 });
  });

  it("gives finite numbers or a clear error for any small window", () => {
    const cell = fc.oneof(fc.constantFrom(NaN, NaN, 0, 1, 1e-200, -1e150), fc.integer({ min: -3, max: 3 }));
    const level = fc.constantFrom(NaN, 0, 1, 2);
    const patients = fc.array(fc.record({ x: fc.tuple(cell, cell, level), y: cell }), {
      minLength: 1,
      maxLength: 25,
      size: "max",
    });
    const columns = [numeric("a"), numeric("b"), { name: "c", levels: ["x", "y", "z"], min: 0, max: 2 }];
    let fitted = 0;
    fc.assert(
      fc.property(patients, (window) => {
        try {
          const { summary, snapshot } = estimatorOf(window, { columns, imputation }).refit();
          const { cells, prediction } = new Imputer(snapshot).impute(Float64Array.of(NaN, NaN, NaN));
          expect(hasNaN([summary, prediction, cells.slice(0, 2), cells[2]?.value])).toBe(false);
          fitted++;
        } catch (error) {
          if (!(error instanceof SprimeError)) throw error;
        }
      }),
      { seed: 1, numRuns: 300 },
    );
    expect(fitted).toBeGreaterThan(200);
  });
});
