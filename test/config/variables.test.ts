import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FormulaError, parseFormula } from "../../src/config/formula.js";
import { configWarnings, parseConfig } from "../../src/config/load.js";
import { assembled, scratchFile } from "../support/assembled.js";

const compute = (text, values = [3, 2]) => parseFormula(text, (name) => "xy".indexOf(name)).compute(values);

describe("a formula", () => {
  it.each([
    ["x + y * 2", 7],
    ["x - y - 1", 0],
    ["12 / x / y", 2],
    ["y ^ x ^ 2", 512],
    ["-x ^ 2", -9],
    ["(-x) ^ 2", 9],
    ["y ^ -1 * 4", 2],
    ["2 * x ^ 2", 18],
    ["max(x, (y), 1e1) - min (x, y) + abs(-1) + sqrt(4) + log(exp(1))", 12],
    ["x / (y - 2)", Number.NaN],
    ["log(-x)", Number.NaN],
  ])("%s is %d", (text, expected) => {
    expect(compute(text)).toBe(expected);
  });

  it.each(["x ^ 0", "1 ^ x", "max(x, 1)", "0 * x"])("%s is missing where x is", (text) => {
    expect(compute(text, [Number.NaN])).toBeNaN();
  });

  it.each([
    "process.exit()",
    "x = 1",
    "1 < x < 3",
    "x not y",
    "x && y",
    "'a'",
    "x ? 1 : 2",
    "constructor(x)",
    "(x",
    "x y",
    "log(x, y)",
    "(x, y)",
    "",
  ])("%j is refused", (text) => {
    expect(() => compute(text)).toThrow(FormulaError);
  });

  it("of any text is a number, or is refused with a message", () => {
    const token = fc.constantFrom(..."xy12.e+-*/^(),[]'?:$ ", "log", "max", "this", "((((((((", "--------");
    for (const tokens of fc.sample(fc.array(token, { maxLength: 12 }), { seed: 1, numRuns: 5000 })) {
      for (const text of [tokens.join(""), tokens.join("").repeat(40)]) {
        try {
          expect(typeof compute(text)).toBe("number");
        } catch (error) {
          expect(error, text).toBeInstanceOf(FormulaError);
        }
      }
    }
  });
});

const load = (variables, cohort = "", top = "anchor: start") =>
  parseConfig(`name: t
${top}
sources: [{ topic: feed, format: result }]
variables:
  start: { marker: true }
  end: { marker: true }
  ${variables}
cohorts:
  c: { outcome: end, window: { type: cumulative }, ${cohort} }
`);

it("a list of takes, a default, a formula and a marker make a row", async () => {
  const config = load(
    `lab: { transform: log, take: [first, last, count, time] }
  rise: { formula: lab_last - lab_first + 10 * flag + dose }
  dose: { default: 0.5 }
  ward: { levels: [a, b], default: b }
  flag: { marker: true }`,
    "covariates: [rise, flag]",
  );
  const lines = ["00,start,1", "06,lab,0", "12,lab,2", "18,lab,5"].map(
    (line) => `p,2024-01-01T${line.replace(",", ":00Z,")}`,
  );
  const { rows } = await assembled([scratchFile(["patient,time,code,value", ...lines].join("\n"))], config);
  expect(rows[0].values).toEqual({
    start: 1,
    lab_first: 2,
    lab_last: 5,
    lab_count: 3,
    lab_time: 0.25,
    rise: 3.5,
    dose: 0.5,
    ward: "b",
    flag: 0,
  });
});

it.each([
  [
    "x: { during: [0h, 3d] }",
    "followUp: { from: 2d, to: 9d }",
    /:7: variables.x.during: expected it to end by 2d/,
  ],
  [
    "x: { during: [0h, 3d] }\n  f: { formula: x }",
    "covariates: [f], followUp: { from: 2d, to: 9d }",
    /:7: variables.x.during/,
  ],
  ["x: { formula: end * 2 }", "", /:7: variables.x.formula: it rests on the outcome/],
  ["x: { formula: z }\n  z: { formula: x }", "", /:7: .*does not rest on itself/],
  [
    "x: { formula: lab + 1 }\n  lab: { take: [min, max] }",
    "",
    /none is named lab; its list of takes makes lab_min, lab_max/,
  ],
  ["x: { take: [min] }\n  x_min: {}", "", /one variable named x_min/],
  ["x: { default: 0, transform: log }", "", /variables.x.default/],
  ["x: {}", "followUp: { from: 9d, to: 9d }", /:9: cohorts.c.followUp.to: expected a time after from/],
  ["x: {}", "followUp: { to: 9d, until: [x] }", /until.0: expected a marker/],
  ["x: {}", "model: { family: cox }", /cox needs followUp/],
  ["x: {}", "model: { keep: [start] }, validateBy: [x]", /keep.0.*\n.*validateBy.0/],
])("refuses %j with %j", (variables, cohort, message) => {
  expect(() => load(variables, cohort)).toThrow(message);
});

it("refuses episodes beside an anchor", () => {
  expect(() => load("x: {}", "", "episodes: { gap: 9d }\nanchor: start")).toThrow(
    /:2: episodes: expected either/,
  );
});

it.each([
  ["x: {}", "followUp: { to: 9d }", /:7: variables.x: it can see past the episode's time/],
  ["x: { during: [-1d, 0h] }", "followUp: { to: 9d }", /^$/],
  [
    "x: {}",
    "followUp: { from: 1d, to: 9d }, where: { start: { min: 1 } }",
    /:9: cohorts.c.where: start is no covariate/,
  ],
  ["x: {}", "", /end is an event, and without followUp/],
  ["x: {}", "followUp: { from: 1m, to: 6m }", /6m is 6 minutes. For months, write 180d/],
])("of %j with %j, warns %s", (variables, cohort, message) => {
  expect(configWarnings(load(variables, cohort)).join("\n")).toMatch(message);
});
