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
    ["x > y + 1", 0],
    ["x >= y + 1 and y<x", 1],
    ["1.2 - 0.9 >= 0.3", 1],
    ["0.1 + 0.2 > 0.3", 0],
    ["0.29999 >= 0.3", 0],
    ["x == 3 or y == 3 and x == 2", 1],
    ["not x > 5 and y != 2", 0],
    ["not (x > 5 and y == 2)", 1],
    ["x > 1 and not not(y)", 1],
    ["(x > 1) + (y > 1)", 2],
    ["x <(-y) ^ 2", 1],
    ["log(-x) > 0", Number.NaN],
    ["log(-x) > 0 or x > 1", 1],
    ["log(-x) > 0 or x < 1", Number.NaN],
    ["x < 1 and log(-x) > 0", 0],
    ["x > 1 and log(-x) > 0", Number.NaN],
    ["not log(-x)", Number.NaN],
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
    const token = fc.constantFrom(
      ..."xy12.e+-*/^(),[]'?:$ ",
      "log",
      "max",
      "<",
      ">=",
      " and ",
      " not ",
      "this",
      "((((((((",
      "--------",
    );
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
  [
    "x: { when: z > 0 }\n  z: { when: x > 0 }",
    "covariates: [start]",
    /:7: variables.x.when: .*rest on itself\n.*:8: variables.z.when/,
  ],
  ["x: { when: end > 0, take: count }", "", /:7: variables.x.when: it rests on the outcome/],
  ["x: { when: 2 > 1 }", "", /:7: variables.x.when: expected a rule with an input/],
  ["x: { when: start > 0, from: [a] }", "", /:7: variables.x.from: expected no from beside a rule/],
  ["x: { formula: start, recent: 1h }", "", /:7: variables.x.recent/],
  ["x: { levels: [a, b], take: slope }", "", /:7: variables.x.take/],
  ["x: {}", "repeat: { every: 1h, for: 1d }", /repeat: expected followUp/],
  [
    "x: {}",
    "followUp: { to: 1d }, repeat: { every: 1s, for: 14d }",
    /:9: cohorts.c.repeat: it makes 1209600 rows/,
  ],
  ["x: {}", "followUp: { to: 1d }, repeat: { every: 2d, for: 1d }", /repeat.for: expected at least every/],
  [
    "x: {}",
    "followUp: { to: 1d }, repeat: { every: 1h, for: 1d }, model: { family: cox }",
    /expected logistic or linear/,
  ],
  [
    "elapsed: {}",
    "followUp: { to: 1d }, repeat: { every: 1h, for: 1d }",
    /:7: variables.elapsed: expected another name/,
  ],
  ["x: {}", "followUp: { to: 1d }, alert: { above: 3 }", /alert.above: expected a risk from 0 to 1/],
  ["x: {}", "followUp: { to: 1d }, fhir: alerts", /fhir: expected alert/],
  [
    "x: {}",
    "followUp: { to: 1d, until: [start], lost: [start, x] }",
    /lost.0: .*either until or lost\n.*lost.1: expected a marker/,
  ],
  [
    "x: { levels: [a, b] }",
    "model: { curves: [x, start] }",
    /curves.0: expected a numeric.*\n.*curves.1: expected one of/,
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

it("fits an outcome that is a comparison by a logistic model", () => {
  const familyOf = (formula) =>
    parseConfig(`{ name: t, sources: [{ topic: feed }], variables: { x: {}, z: {}, y: { formula: "${formula}" } },
      cohorts: { c: { outcome: y, covariates: [z], window: { type: cumulative } } } }`).cohorts[0].model
      .family;
  expect(["x > 1", "x + 1"].map(familyOf)).toEqual(["logistic", "linear"]);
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
    /:9: cohorts.c.where: start may come after the forecast/,
  ],
  [
    "x: { during: [-1d, 0h] }",
    "followUp: { to: 9d }, where: { start: { min: 1 } }",
    /^[^\n]*:9: cohorts.c.where: start can see past[^\n]*$/,
  ],
  ["x: { during: [-1d, 0h] }", "followUp: { to: 9d }, where: { x: { min: 1 } }", /^$/],
  ["x: { recent: 1d }", "followUp: { to: 9d }, where: { x: { min: 1 } }", /^$/],
  [
    "x: { during: [0h, 9d] }",
    "followUp: { to: 1d }, repeat: { every: 1h, for: 2d }, where: { x: { min: 1 } }",
    /^$/,
  ],
  [
    "x: { delay: 2d }",
    "followUp: { from: 1d, to: 9d }",
    /:7: variables.x: after a delay of 2d, its values come too late/,
  ],
  ["x: { delay: 2h }", "followUp: { from: 1d, to: 9d }", /^$/],
  ["x: { take: since }", "", /:7: variables.x: the rows of cohort c never close/],
  ["x: {}", "", /end is an event, and without followUp/],
  ["x: {}", "followUp: { from: 1m, to: 6m }", /6m is 6 minutes. For months, write 180d/],
])("of %j with %j, warns %s", (variables, cohort, message) => {
  expect(configWarnings(load(variables, cohort)).join("\n")).toMatch(message);
});
