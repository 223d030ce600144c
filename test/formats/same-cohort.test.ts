import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { jsonLines, scratchFolder, sprime } from "../support/cli.js";
import { bundle, loinc, observation, patient } from "./fhir/resources.js";
import { obx, oru } from "./hl7v2/messages.js";

const HOUR = 3_600_000;
/** The variable's unit, and another in which results and messages give it. */
const TESTS = {
  creatinine: {
    code: "2160-0",
    unit: "mg/dL",
    other: "umol/L",
    toOther: (value) => (value * 10_000) / 113.12,
  },
  glucose: { code: "2345-7", unit: "mg/dL", other: "mmol/L", toOther: (value) => (value * 10) / 180.156 },
  temperature: { code: "8310-5", unit: "Cel", other: "[degF]", toOther: (value) => value * 1.8 + 32 },
  platelets: { code: "777-3", unit: "10*9/L", other: "/uL", toOther: (value) => value * 1000 },
  outcome: { code: "2524-7", unit: "mmol/L", other: "umol/L", toOther: (value) => value * 1000 },
};

function simulate(count) {
  let state = 7;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return Array.from({ length: count }, (_, index) => {
    const [illness, sex] = [uniform(), uniform() < 0.5 ? "female" : "male"];
    const values = {
      creatinine: 0.6 + illness + uniform(),
      glucose: 80 + 60 * illness + 40 * uniform(),
      temperature: 36 + 3 * uniform(),
      platelets: 150 + 200 * uniform(),
    };
    const outcome =
      2 * values.creatinine + 0.01 * values.glucose + (sex === "male" ? 0.5 : 0) + 0.3 * uniform();
    const kept = [...Object.entries(values).filter(() => uniform() > 0.25), ["outcome", outcome]];
    return {
      id: `p${index}`,
      time: new Date(Date.UTC(2024, 0) + index * HOUR).toISOString(),
      sex,
      values: kept.map(([name, value]) => [name, Number(value.toFixed(2))]),
    };
  });
}

const resultsOf = ({ values }) =>
  values.map(([name, value]) => ({
    code: TESTS[name].code,
    unit: TESTS[name].other,
    value: TESTS[name].toOther(value),
  }));

const WRITERS = {
  record: ({ id, time, sex, values }) =>
    JSON.stringify({ patient: id, time, sex, ...Object.fromEntries(values) }),
  result: (one) =>
    [{ code: "sex", value: one.sex }, ...resultsOf(one)]
      .map((result) => JSON.stringify({ patient: one.id, time: one.time, ...result }))
      .join("\n"),
  fhir: (one) =>
    JSON.stringify(
      bundle([
        patient({ id: one.id, gender: one.sex }),
        ...resultsOf(one).map(({ code, unit, value }) =>
          observation({
            id: `${one.id}-${code}`,
            code: loinc(code),
            subject: { reference: `Patient/${one.id}` },
            effectiveDateTime: one.time,
            valueQuantity: { value, code: unit },
          }),
        ),
      ]),
    ),
  hl7v2: (one) =>
    oru(
      resultsOf(one).map(({ code, unit, value }) => obx({ 3: `${code}^^LN`, 5: value, 6: unit })),
      {
        pid: { 3: one.id, 8: one.sex[0].toUpperCase() },
        obr: { 7: one.time.replace(/\D/g, "").slice(0, 14) },
      },
    ),
};

function replay(format, cohort) {
  const folder = scratchFolder();
  const variables = Object.entries(TESTS).map(([name, { code, unit }]) => [
    name,
    { from: [name, code], unit },
  ]);
  const config = {
    name: "same",
    sources: [{ topic: "feed", format }],
    variables: { ...Object.fromEntries(variables), sex: { levels: ["female", "male"] } },
    cohorts: { all: { outcome: "outcome", window: { type: "sliding", size: "7d" }, refit: { every: "3d" } } },
  };
  writeFileSync(join(folder, "config.yaml"), JSON.stringify(config));
  writeFileSync(join(folder, "feed"), cohort.map(WRITERS[format]).join("\n"));
  const run = sprime(["replay", "feed", "--config", "config.yaml", "--out", "out"], { cwd: folder });
  expect(run.status, run.stderr).toBe(0);
  expect(readFileSync(join(folder, "out/dead-letters.jsonl"), "utf8")).toBe("");
  return jsonLines(readFileSync(join(folder, "out/coefficients.jsonl"), "utf8"));
}

it("gives the same coefficients for one cohort as rows, results, FHIR and HL7 v2", () => {
  const cohort = simulate(300);
  const summary = (updates, wrap) =>
    updates.map(({ windowEnd, patients, coefficients }) => [
      windowEnd,
      patients,
      coefficients.map(({ name, estimate }) => [name, wrap(estimate)]),
    ]);
  const rows = replay("record", cohort);
  expect(rows.length).toBeGreaterThan(2);
  expect(rows.at(-1).coefficients.find(({ name }) => name === "creatinine").estimate).toBeCloseTo(2, 0);
  for (const format of ["result", "fhir", "hl7v2"]) {
    expect(summary(replay(format, cohort), Number), format).toEqual(
      summary(rows, (estimate) => expect.closeTo(estimate, 6)),
    );
  }
});
