import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { drawPatient, drawPatients, estimatorOf, gapsOf } from "./cohorts.js";

/** The largest difference from a fit from scratch under the same calibration, in standard deviations. */
function errorAgainstScratch(estimator, result) {
  const scratch = estimator.refitFromScratch();
  const [kept, anew] = [gapsOf(result), gapsOf(scratch)];
  expect([...kept.keys()].sort()).toEqual([...anew.keys()].sort());
  const leastSpread = Math.min(...result.spreads);
  const errors = [...kept].flatMap(([id, values]) =>
    values.map((value, gap) => (value - anew.get(id)[gap]) / leastSpread),
  );
  for (const [j, { standardized, low, high, scale }] of result.summary.coefficients.entries()) {
    const other = scratch.summary.coefficients[j];
    errors.push(standardized - other.standardized, (low - other.low) * scale, (high - other.high) * scale);
  }
  return errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
}

describe("an incremental refit", () => {
  it("equals one from scratch after any arrivals, changes and departures", () => {
    const step = fc.record({
      kind: fc.constantFrom("put", "outcome", "remove"),
      id: fc.nat(500),
      seed: fc.nat(),
    });
    const rounds = fc.array(fc.array(step, { minLength: 1, maxLength: 40, size: "max" }), {
      minLength: 2,
      maxLength: 6,
    });
    const kinds = [];
    fc.assert(
      fc.property(
        fc.constantFrom(150, 400, 1600),
        fc.constantFrom("auto", 0.15),
        rounds,
        (count, bandwidth, rounds) => {
          const estimator = estimatorOf(drawPatients(count), { bandwidth });
          estimator.refit();
          for (const steps of rounds) {
            for (const { kind, id, seed } of steps) {
              if (kind === "remove") estimator.remove(`p${id}`);
              else estimator.add(`p${id}`, drawPatient(kind === "put" ? seed : id).x, drawPatient(seed).y);
            }
            const result = estimator.refit();
            kinds.push(result.summary.refit);
            expect(errorAgainstScratch(estimator, result)).toBeLessThan(1e-5);
          }
        },
      ),
      { seed: 1, numRuns: 25 },
    );
    expect(kinds.filter((kind) => kind === "incremental").length).toBeGreaterThan(0.6 * kinds.length);
  });

  it("builds up no rounding error over ten windows, and calibrates as they turn over", () => {
    const size = 400;
    const estimator = estimatorOf(drawPatients(size));
    const kinds = [estimator.refit().summary.refit];
    for (let i = size; i < 11 * size; i++) {
      const { x, y } = drawPatient(i);
      estimator.add(`p${i}`, x, y);
      estimator.remove(`p${i - size}`);
      if (i % 5 !== 0) continue;
      const result = estimator.refit();
      kinds.push(result.summary.refit);
      if (i % 95 === 0) expect(errorAgainstScratch(estimator, result)).toBeLessThan(1e-5);
    }
    const full = kinds.filter((kind) => kind === "full").length;
    expect(full).toBeGreaterThan(30);
    expect(full).toBeLessThan(0.1 * kinds.length);
  });

  it.each([
    ["its unit", (value) => 88 * value],
    ["its feed", () => NaN],
  ])("gives way to a full one when a variable loses %s", (_, change) => {
    const arrive = (alter) => {
      const estimator = estimatorOf(drawPatients(1000));
      estimator.refit();
      for (let i = 1000; i < 1240; i++) {
        const { x, y } = drawPatient(i);
        estimator.add(`p${i}`, x.with(0, alter(x[0])), y);
      }
      return estimator.refit().summary.refit;
    };
    expect([arrive((value) => value), arrive(change)]).toEqual(["incremental", "full"]);
  });
});
