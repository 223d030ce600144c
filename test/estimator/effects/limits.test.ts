import { describe, expect, it } from "vitest";
import { effectsOf, windowOf } from "../../../bench/accuracy/our-effects.js";
import { unfittedColumns } from "../../../src/estimator/inference/window/outcome-rows.js";
import { altered, completeStudy, FAMILIES, WARD } from "./studies.js";

const NAMES = ["marker", "other", "age", "male", "noise"];

/** Which effects are given, and that one warning has the code and names each of `named`. */
function expectTold(result, told, code, named) {
  expect([...result.byName.keys()].sort()).toEqual(told.toSorted());
  const pattern = new RegExp(`^${code}: ${named.map((name) => `(?=.*${name})`).join("")}`);
  expect(result.warnings).toContainEqual(expect.stringMatching(pattern));
}

describe.each(FAMILIES)("what the data cannot tell, for %s", (family) => {
  const study = completeStudy(family, 400);
  const effects = (alter, added) => effectsOf(altered(study, alter, added));

  it("is the effect of a site that never measures a marker", () => {
    const result = effects((x, i) => [...(i % 3 ? x : x.with(0, NaN)), 5 + (i % 3 ? 0 : 2)], ["site"]);
    expectTold(result, NAMES, "cannot-tell", ["marker", "site"]);
  });

  it.each([
    [2, ["ward=b"]],
    [0, []],
  ])("is each comparison with level %i, if that level never has it", (level, told) => {
    const result = effects((x, i) => [...(i % 3 === level ? x.with(0, NaN) : x), i % 3], [WARD]);
    expectTold(result, [...NAMES, ...told], "cannot-tell", ["marker", "ward=c"]);
  });

  it("is the effects of two indicators that repeat each other", () => {
    const panel = altered(study, (x, i) => (i % 3 ? x : x.with(0, NaN).with(1, NaN)));
    expectTold(effectsOf(panel, { indicators: true }), NAMES, "cannot-tell", [
      "marker:measured",
      "other:measured",
    ]);
  });

  it("is the effects of two that were never seen together", () => {
    const result = effects((x, i) => x.with(i % 2, NaN));
    expectTold(result, NAMES.slice(2), "cannot-tell", ["marker", "other"]);
  });

  it("is the effect of one that was never seen with an outcome", () => {
    const reported = altered(study, (x, i) => [...x, i < 100 ? i : NaN], ["reported"]);
    const parted = { ...reported, y: study.y.map((y, i) => (i < 100 ? NaN : y)) };
    expectTold(effectsOf(parted), NAMES, "cannot-tell", ["reported"]);
    expect(unfittedColumns(windowOf(parted).patients, parted.family)).toEqual([5]);
  });

  it.each([0, 4])("is the effects of a sum and its parts, with gaps in one row of %i", (every) => {
    const result = effects((x, i) => [...x, i % every === 0 ? NaN : x[0] + 2 * x[1]], ["sum"]);
    expectTold(result, NAMES.slice(2), "cannot-tell", ["marker", "other", "sum"]);
  });

  it("is the effect of a nearly empty column, which leaves the others as they were", () => {
    const result = effects((x, i) => [...x, i % 40 ? NaN : x[0] + x[4] ** 2], ["rare"]);
    expectTold(result, NAMES, "nearly-empty", ["rare"]);
    for (const [name, { se }] of effectsOf(study).byName)
      expect(result.byName.get(name).se).toBeCloseTo(se, 9);
  });

  it("is any effect, with too few patients", () => {
    expectTold(effectsOf(completeStudy(family, 6)), [], "cannot-tell", ["6 patients"]);
  });

  it("names a wild value's column and count, and not the value", () => {
    const result = effects((x, i) => (i < 2 ? x.with(4, 98765) : x));
    expectTold(result, NAMES, "wild-values", ["noise has 2 values"]);
    expect(result.warnings.join()).not.toContain("98765");
  });
});

describe.each(["logistic", "cox"])("what the events cannot tell, for %s", (family) => {
  const study = completeStudy(family, 400);

  it.each([0, 5])("is the effect of a level with no event, with gaps in one row of %i", (every) => {
    const wardOf = (i, y) => (y === 0 && i % 7 === 0 ? 2 : i % 2);
    const result = effectsOf(
      altered(study, (x, i, y) => [...(i % every === 0 ? x.with(0, NaN) : x), wardOf(i, y)], [WARD]),
    );
    expectTold(result, [...NAMES, "ward=b"], "cannot-tell", ["ward=c"]);
    expect(Math.abs(result.byName.get("marker").value - 0.6)).toBeLessThan(0.3);
  });

  it("is the effect of a marker that only those with the event have", () => {
    const result = effectsOf(altered(study, (x, _, y) => (y ? x : x.with(0, NaN))));
    expectTold(result, NAMES.slice(1), "cannot-tell", ["marker"]);
  });

  it("is any effect, with too few events", () => {
    const result = effectsOf({ ...study, y: study.y.map((_, i) => Number(i < 9)) });
    expectTold(result, [], "cannot-tell", ["9 events"]);
  });

  it("is any effect, where a covariate sorts the outcomes perfectly", () => {
    const x = altered(study, (row) => row.with(0, Math.abs(row[0])));
    const marker = (i) => x.x[5 * i];
    const sorted = {
      ...x,
      y: x.y.map((_, i) => Number(marker(i) > 0.7)),
      durations: x.y.map((_, i) => 9 - marker(i)),
    };
    expectTold(effectsOf(sorted), [], "cannot-tell", []);
  });
});
