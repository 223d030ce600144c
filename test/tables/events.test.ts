import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { followedPatients } from "../library/patients.js";

const rows = followedPatients(200);
const cox = { time: "days", covariates: ["age", "ward"], penalty: "none" };
const plain = fit(rows, { ...cox, outcome: "died" });
const recoded = (name: string, event: unknown, none: unknown) =>
  rows.map(({ died, ...row }) => ({ ...row, [name]: died ? event : none }));
const guessed = [expect.stringMatching(/^guessed-event: .*--event/)];

describe("an outcome that flags those with no event", () => {
  test.each([
    ["CNSR", 0, 1],
    ["OS_CNSR", 0, 1],
    ["is_censored", false, true],
    ["Censored", "No", "Yes"],
    ["alive", 0, 1],
    ["eventFree", "0 - No", "1 - Yes"],
  ])("%s has the event at %j", (outcome, event, none) => {
    const model = fit(recoded(outcome, event, none), { ...cox, outcome });
    expect([model.event, model.warnings]).toEqual([String(event), guessed]);
    expect(model.coefficients).toEqual(plain.coefficients);
  });

  test("may number its reasons for censoring, as CDISC's does", () => {
    const table = rows.map(({ died, ...row }, i) => ({ ...row, CNSR: died ? 0 : 1 + (i % 3) }));
    for (const event of [undefined, 0])
      expect(fit(table, { ...cox, outcome: "CNSR", event }).coefficients).toEqual(plain.coefficients);
  });

  test.each(["cens", "censor", "dead_or_alive"])(
    "%s is used both ways round, so it only warns",
    (outcome) => {
      const model = fit(recoded(outcome, 1, 0), { ...cox, outcome });
      expect([model.event, model.warnings]).toEqual(["1", guessed]);
    },
  );

  test("yields to --event, and to values that speak for themselves", () => {
    expect(fit(recoded("CNSR", 1, 0), { ...cox, outcome: "CNSR", event: 1 }).warnings).toEqual([]);
    const spoken = fit(recoded("censored", "dead", "censored"), { ...cox, outcome: "censored" });
    expect([spoken.events, spoken.warnings]).toEqual([plain.events, []]);
  });

  test("is left as it is in a logistic model of survival", () => {
    const options = { outcome: "survived", family: "logistic", covariates: ["age"] };
    const { event, warnings } = fit(recoded("survived", 0, 1), options);
    expect([event, warnings.join()]).toEqual(["1", expect.not.stringContaining("guessed-event")]);
  });
});

describe("a status with a code and a label", () => {
  // The event is the commoner value, so a guess of the rarer one would fail.
  const turned = (event: string, none: string) => recoded("status", none, event);

  test.each([
    ["1:DECEASED", "0:LIVING"],
    ["1:Recurred/Progressed", "0:DiseaseFree"],
    ["1:DEAD WITH TUMOR", "0:ALIVE OR DEAD TUMOR FREE"],
    ["1. Dead", "2. Alive"],
    ["0 = dead", "1 = alive"],
    ["Graft lost (1)", "Functioning (0)"],
  ])("has the event at %s and not %s", (event, none) => {
    const model = fit(turned(event, none), { ...cox, outcome: "status" });
    expect([model.event, model.events]).toEqual([event, 200 - plain.events]);
    expect(model.warnings.join()).not.toContain("guessed-event");
  });

  test.each([0, "living"])("can be named by %j alone", (event) => {
    expect(fit(turned("1:DECEASED", "0:LIVING"), { ...cox, outcome: "status", event }).event).toBe(
      "0:LIVING",
    );
  });
});

describe("start and stop", () => {
  const intervals = rows.flatMap(({ days, died, age }, id) => {
    const cut = id % 2 === 0 ? 0 : Math.floor(days / 2);
    const last = { id, t1: cut, t2: days, died, age, treated: Number(cut > 0) };
    return cut > 0 ? [{ ...last, t1: 0, t2: cut, died: 0, treated: 0 }, last] : [last];
  });
  const options = { outcome: "died", time: "t2" };

  test("are refused as intervals, whatever their names, with or without an identifier", () => {
    const refusal = /"t1" and "t2" start and stop intervals/;
    expect(() => fit(intervals, options)).toThrow(refusal);
    expect(() => fit(intervals.toReversed(), { ...options, id: "id", covariates: ["age"] })).toThrow(refusal);
  });

  test("are fitted with a warning once the start is ignored", () => {
    const { warnings } = fit(intervals, { ...options, id: "id", ignore: ["t1"] });
    expect(warnings).toContainEqual(expect.stringMatching(/^delayed-entry: t1 starts an interval/));
  });

  test("give a warning where they are the ages of entry and exit, and none where age is a covariate", () => {
    const table = rows.map(({ age, days, died }) => ({ age_at_entry: age, died, days: 100 + days }));
    expect(fit(table, { outcome: "died", time: "days" }).warnings).toEqual([]);
    const aged = table.map(({ days, ...row }) => ({ ...row, age_at_exit: row.age_at_entry + days / 365 }));
    const { warnings } = fit(aged, { outcome: "died", time: "age_at_exit" });
    expect(warnings).toContainEqual(expect.stringMatching(/^delayed-entry: age_at_entry /));
  });
});

test.each([
  ["pandas", (days) => `${Math.floor(days)} days ${days % 1 ? "12" : "00"}:00:00`],
  ["ISO 8601", (days) => `P${Math.floor(days)}DT${days % 1 ? 12 : 0}H`],
])("a follow-up spelt as a duration of %s is in days", (_, spell) => {
  const table = rows.map((row, i) => ({ ...row, days: row.days + (i % 2) / 2 }));
  const options = { ...cox, outcome: "died", horizon: 10 };
  const spelt = table.map((row) => ({ ...row, days: spell(row.days) }));
  const patient = { age: 70, ward: "icu" };
  expect(fit(spelt, options).predict(patient)).toBe(fit(table, options).predict(patient));
});
