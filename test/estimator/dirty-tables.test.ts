import { describe, expect, it } from "vitest";
import { Imputer } from "../../src/estimator/imputer.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { COLUMNS, drawPatients, estimatorOf, gapsOf, numeric } from "./cohorts.js";

const columns = ["ph", "acid", "enzyme", "stage"].map(numeric);

/** A narrow measurement, one that tells of it, a skewed one and a score. Every fourth cell is a gap. */
function drawRows(count, seed = 1) {
  const { normal, uniform } = seededDraws(seed);
  return Array.from({ length: count }, () => {
    const illness = normal();
    const stage = Math.max(1, Math.min(4, Math.round(2.5 + illness + 0.5 * normal())));
    const full = [
      7.4 - 0.05 * illness + 0.03 * normal(),
      illness + 0.4 * normal(),
      Math.exp(3 + illness + 0.5 * normal()),
      stage,
    ];
    return { full, x: full.map((value) => (uniform() < 0.25 ? NaN : value)), y: illness + normal() };
  });
}

const imputerOf = (rows, options = {}) =>
  new Imputer(estimatorOf(rows, { columns, ...options }).refit().snapshot);
const imputed = (imputer, { full }, j) => imputer.impute(Float64Array.from(full).with(j, NaN)).cells[j];
const share = (flags) => flags.filter(Boolean).length / flags.length;

describe("imputation on a dirty table", () => {
  const rows = drawRows(2000);
  const strangers = drawRows(2000, 2);
  const clean = imputerOf(rows);

  it("is hardly moved by wild values, in the window or in the row", () => {
    const wild = rows.map((row, i) =>
      i % 200 === 0 && row.x[0] ? { ...row, x: row.x.with(0, i % 400 ? 735 : 1) } : row,
    );
    const dirty = imputerOf(wild);
    for (const row of strangers.slice(0, 100)) {
      expect(Math.abs(imputed(dirty, row, 0).value - imputed(clean, row, 0).value)).toBeLessThan(0.03);
    }
    expect(Math.abs(imputed(dirty, { full: [100, 0, 20, 2] }, 1).value)).toBeLessThan(3);
  });

  it("calls no value of a skewed column wild", () => {
    expect(estimatorOf(rows, { columns }).refit().summary.warnings).toEqual([]);
  });

  it("fills a score with its own values, but not as the paper does", () => {
    const stages = (imputer) => new Set(strangers.slice(0, 200).map((row) => imputed(imputer, row, 3).value));
    expect(stages(clean)).toEqual(new Set([1, 2, 3, 4]));
    expect(stages(imputerOf(rows.slice(0, 300), { imputation: "paper", bandwidth: 1 })).size).toBeGreaterThan(
      100,
    );
  });

  it("gives intervals that hold among the lowest and the highest values of a skewed column", () => {
    const cells = strangers.map((row) => ({ ...imputed(clean, row, 2), truth: row.full[2] }));
    const held = cells
      .sort((a, b) => a.value - b.value)
      .map(({ low, truth, high }) => low <= truth && truth <= high);
    expect(share(held.slice(0, 200))).toBeGreaterThan(0.8);
    expect(share(held.slice(-200))).toBeGreaterThan(0.8);
    expect(share(held)).toBeLessThan(0.95);
  });

  it("does not impute the 0 of a measurement that failed", () => {
    const failed = imputerOf(rows.map((row, i) => (i % 400 === 0 ? { ...row, x: row.x.with(2, 0) } : row)));
    expect(imputed(failed, { full: [7.6, -3, NaN, 1] }, 2).value).toBeGreaterThan(0.5);
  });

  it.each(["tuned", "paper"])(
    "with %s, is not made sure of itself by a patient's other episodes",
    (imputation) => {
      const estimator = estimatorOf([], { columns, imputation });
      for (const [i, { full, y }] of rows.slice(0, 100).entries()) {
        for (let visit = 0; visit < 8; visit++) {
          estimator.add(`p${i}/${visit}`, Float64Array.from(visit ? full : full.with(1, NaN)), y, {
            patient: `p${i}`,
          });
        }
      }
      const imputer = new Imputer(estimator.refit().snapshot);
      const held = strangers.slice(0, 500).map((row) => {
        const { low, high } = imputed(imputer, row, 1);
        return low <= row.full[1] && row.full[1] <= high;
      });
      expect(share(held)).toBeGreaterThan(0.75);
    },
  );
});

it.each(["tuned", "paper"])(
  "with %s, the same columns in another order give the same numbers",
  (imputation) => {
    const patients = drawPatients(300);
    const given = estimatorOf(patients, { imputation }).refit();
    const mirrored = patients.map(({ x, y }) => ({ x: x.toReversed(), y }));
    const reversed = estimatorOf(mirrored, { imputation, columns: COLUMNS.toReversed() }).refit();
    const others = gapsOf(reversed);
    for (const [id, values] of gapsOf(given)) {
      expect(others.get(id).toReversed()).toEqual(values.map((value) => expect.closeTo(value, 3)));
    }
    for (const { name, estimate, effect } of given.summary.coefficients) {
      const other = reversed.summary.coefficients.find((coefficient) => coefficient.name === name);
      expect(other.estimate).toBeCloseTo(estimate, 4);
      expect(other.effect).toEqual(effect);
    }
  },
);
