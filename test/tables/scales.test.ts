import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { findTwoScales } from "../../src/tables/columns/two-scales.js";
import { patients } from "../library/patients.js";
import { cycle, scattered } from "./columns.js";

const rows = patients(200);
const fitWith = (name: string, cell: (i: number) => unknown, options = {}) =>
  fit(
    rows.map(({ age, outcome }, i) => ({ age, outcome, [name]: cell(i) })),
    { outcome: "outcome", penalty: "none", ...options },
  );
const termsOf = ({ coefficients }) => coefficients.map(({ name }) => name);

describe("two scales in one column", () => {
  const draws = seededDraws(3);
  const around = (median: number, spread: number) => () => median * Math.exp(spread * draws.normal());

  test.each([
    ["temp", "°C and °F", around(37, 0.02), (c) => c * 1.8 + 32],
    ["t", "two units", around(37, 0.02), (c) => c * 1.8 + 32],
    ["share", "fractions and percentages", () => draws.uniform(), (share) => 100 * share],
    ["creatinine", "two units", around(1.1, 0.6), (mg) => 88.4 * mg],
    ["glucose", "two units", around(130, 0.3), (mg) => mg / 18],
    ["height", "two units", around(170, 0.06), (cm) => cm / 2.54],
  ])("%s is found to mix %s, and alone mixes none", (name, scales, draw, convert) => {
    for (const length of [150, 5000]) {
      const values = Float64Array.from({ length }, draw);
      expect(findTwoScales(name, values)).toBeNull();
      for (const every of [2, 8]) {
        const mixed = values.map((value, i) => (i % every === 0 ? convert(value) : value));
        expect(findTwoScales(name, mixed)).toBe(scales);
      }
    }
  });

  test.each([
    ["dose", cycle(5, 10, 500, 1000)],
    ["age", (i) => (i % 4 === 0 ? 1 + (i % 17) : 40 + (i % 45))],
    ["change", (i) => (i % 2 ? 1 : -1) * (1 + scattered(i))],
    ["outdoor_temp", (i) => 30 + (i % 70)],
  ])("%s mixes none", (name, value) => {
    expect(findTwoScales(name, Float64Array.from(rows.keys(), value))).toBeNull();
  });

  test("gives a warning that names the column", () => {
    const { warnings } = fitWith("temp", (i) => (i % 3 === 0 ? 97 : 36) + (i % 20) / 10);
    expect(warnings).toEqual([expect.stringMatching(/^mixed-units: the values of temp .* °C and °F/)]);
  });
});

describe("words for missing", () => {
  const gaps = fitWith("stroke", cycle(0, 1, 0, null, 1));

  test.each(["UNK", "NASK", "[Not Available]", "Not recorded", "don’t know", "ND"])(
    "%s among numbers is a gap",
    (word) => expect(fitWith("stroke", cycle(0, 1, 0, word, 1)).coefficients).toEqual(gaps.coefficients),
  );

  test("among words, a registry's code is a gap and a plain word names --missing", () => {
    expect(termsOf(fitWith("smoker", cycle("yes", "no", "ASKU")))).toEqual(["age", "smoker=yes"]);
    const { warnings } = fitWith("smoker", cycle("yes", "no", "Unknown"));
    expect(warnings).toEqual([expect.stringContaining("--missing smoker=Unknown")]);
    expect(fitWith("state", cycle("ND", "NI", "MSK")).warnings).toEqual([]);
  });

  test("any other word beside 0 and 1 names --missing, and is not quoted", () => {
    const { warnings } = fitWith("stroke", cycle(0, 1, 0, "ask Dr Lee"));
    expect(warnings).toEqual([expect.stringMatching(/^missing-codes: stroke (?!.*Lee).*--missing/)]);
    expect(fitWith("stage", cycle(1, 2, "3a", "3b")).warnings).toEqual([]);
  });
});

test.each([5.397605346934028e-79, "5.397605346934028e-79", "5.40E-79"])("SAS's zero %j is 0", (zero) => {
  for (const options of [{}, { categorical: ["smoker"] }]) {
    expect(fitWith("smoker", cycle(zero, 1, 1, null, zero), options).coefficients).toEqual(
      fitWith("smoker", cycle(0, 1, 1, null, 0), options).coefficients,
    );
  }
});

describe("codes that look like numbers", () => {
  test("are levels where the name and the cells agree", () => {
    const cell = (i: number) => (i % 20 === 0 ? "V57" : cycle("250.8", "414", "428")(i));
    expect(termsOf(fitWith("diag_1", cell))).toEqual(["age", "diag_1=414", "diag_1=428", "diag_1=V57"]);
  });

  test.each([
    ["drg", cycle(291, 470, 871)],
    ["reason", (i) => (i % 20 === 0 ? "E888" : 400 + (i % 7) / 10)],
    ["area", cycle("02134", "10027", "60637", "94110")],
    ["ref", (i) => 31_000_003 + 97_771 * scattered(i)],
  ])("give a warning with the flags where only one does, as in %s", (name, cell) => {
    expect(fitWith(name, cell).warnings).toContainEqual(
      expect.stringMatching(new RegExp(`^codes-as-numbers: ${name} .*--categorical, --id or --ignore`)),
    );
  });

  test.each(["patient_nbr", "Account No", "SEQN"])("%s is an identifier", (name) => {
    expect(termsOf(fitWith(name, (i) => 1000 + 37 * scattered(i)))).toEqual(["age"]);
  });

  test.each([
    ["age_at_diagnosis", (i) => 30 + (scattered(i) % 47)],
    ["number_diagnoses", (i) => 1 + (i % 9)],
    ["sex_code", cycle(1, 2)],
    ["red_cells", (i) => 4_000_000 + 10_000 * (scattered(i) % 150)],
  ])("%s is a quantity", (name, cell) => expect(fitWith(name, cell).warnings).toEqual([]));
});
