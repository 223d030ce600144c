import { expect, it } from "vitest";
import { fit, loadModel } from "../../src/index.js";
import { checkCompatible } from "../../src/model/compatibility.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { numbersIn } from "./models.js";

const COX = { outcome: "ending", time: "days", event: "died", competing: "home", horizon: 20, id: "patient" };

function stays(count: number) {
  const { normal, uniform } = seededDraws(count);
  const gappy = (value: number) => (uniform() < 0.3 ? null : value);
  return Array.from({ length: count }, (_, i) => {
    const illness = normal();
    const [death, home] = [(-40 * Math.log(uniform())) / Math.exp(illness), -15 * Math.log(uniform())];
    return {
      patient: `MRN-${700_000 + i}`,
      age: 60 + 10 * illness + 10 * normal(),
      urea: gappy(Math.exp(3 + 0.4 * illness + 0.3 * normal())),
      sodium: gappy(140 - 2 * illness + 3 * normal()),
      days: Math.min(death, home, 30),
      ending: Math.min(death, home) > 30 ? "stayed" : death < home ? "died" : "home",
    };
  });
}

/** The numbers of a model that equal one of these values to `digits` significant digits. */
function echoes(model, values: number[], digits: number) {
  const held = new Set(values.map((value) => value.toPrecision(digits)));
  return numbersIn(model.toJSON()).filter((number) => held.has(Math.abs(number).toPrecision(digits)));
}

it.each([{}, { imputation: "paper" }, { curves: true }])(
  "holds no planted identifier, extreme value or event time: %o",
  (options) => {
    const rows = stays(600);
    Object.assign(rows[5], { urea: 98_765.43 });
    Object.assign(rows[6], { age: 127.319 });
    Object.assign(rows[7], { sodium: 121.773 });
    Object.assign(rows[8], { days: 17.31579, ending: "died" });
    const model = fit(rows, { ...COX, ...options });
    expect(JSON.stringify(model)).not.toContain("MRN");
    expect(echoes(model, [98_765.43, 127.319, 121.773, 17.31579], 4)).toEqual([]);
  },
);

it.each([12, 41, 400])("holds no value or time of any of %i patients", (count) => {
  const rows = stays(count);
  const values = rows.flatMap(({ age, urea, sodium, days }) => [age, urea, sodium, days]);
  const own = values.filter((value) => value !== null && value !== 30);
  expect(echoes(fit(rows, { ...COX, curves: true }), own, 8)).toEqual([]);
});

it("does not give away a covariate that one or two patients have, however many rows they fill", () => {
  const rows = stays(300).map((row, i) => ({
    ...row,
    patient: i < 30 ? "MRN-1" : row.patient,
    lithium: i === 40 ? 1.8371 : null,
    digoxin: [2.7346, 3.9157][i - 50] ?? null,
    tacrolimus: i < 30 ? 13.579 : null,
  }));
  const model = fit(rows, COX);
  const [digoxin, lithium, tacrolimus] = ["digoxin", "lithium", "tacrolimus"].map((name) =>
    model.toJSON().covariates.find((covariate) => covariate.name === name),
  );
  expect(lithium).toMatchObject({ means: [0], range: null, quartiles: null });
  // The exact mean and standard deviation of two values would give both.
  expect(digoxin).toMatchObject({ means: [3.5], deviations: [0.6], quartiles: null });
  expect(tacrolimus).toMatchObject({ means: [10], range: [10, 20], quartiles: null });
  expect(echoes(model, [1.8371, 2.7346, 3.9157, 13.579], 4)).toEqual([]);
});

it("masks a level that one patient has, and still predicts for it", () => {
  const rows = stays(300).map((row, i) => ({
    ...row,
    patient: i < 4 ? "MRN-1" : row.patient,
    ward: i < 4 ? "Room of Ada Quill" : ["general", "surgical"][i % 2],
  }));
  const model = fit(rows, { outcome: "days", id: "patient", ignore: ["ending"], penalty: "none" });
  expect(JSON.stringify(model)).not.toMatch(/quill/i);
  expect(JSON.stringify(model)).toContain('"ward=surgical"');
  const loaded = loadModel(JSON.stringify(model));
  const [own, general] = ["room of ada  QUILL", "general"].map((ward) =>
    loaded.predict({ ...rows[0], urea: 20, sodium: 140, ward }),
  );
  expect(own - general).toBeCloseTo(
    model.coefficients.find(({ name }) => name.includes("Quill")).estimate,
    10,
  );
  const offered = ["age", "urea", "sodium"].map((name) => ({ name }));
  const read = checkCompatible(model.toJSON(), [
    ...offered,
    { name: "ward", levels: ["Room of Ada Quill", "surgical", "general"] },
  ]);
  expect(read([60, 20, 140, 0])[3]).toBe(1);
});

it("is about as large for 20,000 patients as for 2,000", () => {
  const [small, large] = [2000, 20_000].map((count) => JSON.stringify(fit(stays(count), COX)).length);
  expect(Math.abs(large / small - 1)).toBeLessThan(0.1);
});
