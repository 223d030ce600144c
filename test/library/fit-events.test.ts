import { describe, expect, test } from "vitest";
import { fit, SprimeError } from "../../src/index.js";
import { followedPatients } from "./patients.js";

const rows = followedPatients();
const covariates = ["age", "ward"];
const withOutcome = (yes: unknown, no: unknown) => rows.map((row) => ({ ...row, died: row.died ? yes : no }));
const plain = fit(rows, { outcome: "died", family: "logistic", covariates });

describe("the event", () => {
  test.each([
    ["yes", "no"],
    [true, false],
    ["Dead", "Living"],
    ["relapse", "no relapse"],
    ["+", "-"],
  ])("is %j and not %j, and the model is logistic", (yes, no) => {
    const model = fit(withOutcome(yes, no), { outcome: "died", covariates });
    expect(model).toMatchObject({ family: "logistic", event: String(yes), warnings: [] });
    expect(model.coefficients).toEqual(plain.coefficients);
  });

  test("is the greater of two numbers, as in R's Surv", () => {
    const model = fit(withOutcome("2.0", 1), { outcome: "died", family: "logistic", covariates });
    expect([model.event, model.coefficients]).toEqual(["2", plain.coefficients]);
  });

  test("is the rarer of two words that do not say, with a warning", () => {
    const model = fit(withOutcome("A", "B"), { outcome: "died", covariates });
    expect([model.event, model.warnings]).toEqual([
      "A",
      [expect.stringMatching(/^guessed-event: .*--event/)],
    ]);
  });

  test("can be named, which turns the effects round", () => {
    const model = fit(withOutcome("yes", "no"), { outcome: "died", event: "NO", covariates });
    expect(model.events).toBe(rows.length - plain.events);
    expect(model.coefficients[0].effect.value).toBeCloseTo(-plain.coefficients[0].effect.value, 5);
  });

  test("stays a number in a column of 0 and 1, with a warning that names the flag", () => {
    const { family, warnings } = fit(rows, { outcome: "died", covariates });
    expect([family, warnings]).toEqual(["linear", [expect.stringContaining("--family logistic")]]);
    expect(fit(rows, { outcome: "died", family: "linear", covariates }).warnings).toEqual([]);
  });
});

describe("Cox", () => {
  const cox = { outcome: "died", time: "days", covariates };

  test("finds the true hazard ratios, and the risk by the horizon", () => {
    const model = fit(rows, { ...cox, horizon: 10 });
    expect(model.family).toBe("cox");
    for (const [k, truth] of [0.04, 0.7].entries()) {
      expect(model.coefficients[k].effect.low).toBeLessThan(truth);
      expect(model.coefficients[k].effect.high).toBeGreaterThan(truth);
    }
    expect(model.predict({ age: 60, ward: "general" })).toBeCloseTo(1 - Math.exp(-0.1), 1);
  });

  test("gives a lower risk where another event competes", () => {
    const table = rows.map((row) => ({
      ...row,
      end: row.died ? "death" : row.days < 30 ? "home" : "censored",
    }));
    const competing = fit(table, { ...cox, outcome: "end", competing: "home", horizon: 25 });
    const censoring = fit(rows, { ...cox, horizon: 25 });
    expect([competing.event, competing.events]).toEqual(["death", censoring.events]);
    expect(competing.predict({ age: 60 })).toBeLessThan(0.9 * censoring.predict({ age: 60 }));
  });

  test("counts the rows that have no time", () => {
    const model = fit(rows.with(0, { ...rows[0], days: null }), cox);
    expect(model.withOutcome).toBe(rows.length - 1);
    expect(model.warnings).toEqual([expect.stringMatching(/^no-time: days is missing in 1 row /)]);
    expect(() => model.predict({ age: 60 })).toThrow(/^horizon: /);
  });
});

test.each([
  ["a negative time", { days: -1 }, { time: "days" }, /"days" is negative in 1 row/],
  ["three values", { died: 2 }, { family: "logistic" }, /"died" has 3 different values/],
  ["three values and an event", { died: "SECRET" }, { event: 1 }, /^(?!.*SECRET).*"died" has 3/],
  ["an unknown family", {}, { family: "poisson" }, /"poisson" is unknown. The outcome "died"/],
  ["an event that nobody has", {}, { event: "yes" }, /no row has "yes" in the outcome "died"/],
  ["Cox with no time", {}, { family: "cox" }, /"died" needs .* --time/],
  ["a time with no Cox", {}, { family: "logistic", time: "days" }, /"days" is only for --family cox/],
  ["a horizon with no Cox", {}, { horizon: 3 }, /^horizon: it is only for a Cox model/],
  ["a time of words", {}, { time: "ward", covariates: ["age"] }, /"ward" is not numeric/],
  ["the time as a covariate", {}, { time: "days", covariates: ["days"] }, /"days" is the time/],
])("names the cause of %s", (_, change, options, message) => {
  const call = () =>
    fit(rows.with(0, { ...rows[0], ...change }), { outcome: "died", covariates, ...options });
  expect(call).toThrow(message);
  expect(call).toThrow(SprimeError);
});
