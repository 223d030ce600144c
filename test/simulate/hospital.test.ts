import { Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { Hospital } from "../../src/simulate/hospital.js";
import { BIOMARKERS, OUTCOME, STORY, trueEffect } from "../../src/simulate/hospital-biomarkers.js";
import { DEATH, dayOfDeath, riskOfDeath } from "../../src/simulate/hospital-fate.js";
import { newPatient, simulateStay } from "../../src/simulate/hospital-patient.js";
import { seededDraws } from "../../src/simulate/paper-random.js";

const DAY = 86_400_000;
const hospital = (seed = 1, labsOnly = false) => new Hospital({ seed, start: 0, dayMs: DAY, labsOnly });

function byPatient(messages) {
  const patients = new Map();
  for (const { key, time, value } of messages) {
    if (!patients.has(key)) patients.set(key, []);
    patients.get(key).push({ ...JSON.parse(value.toString()), day: time / DAY });
  }
  return [...patients.values()];
}

describe("the simulated hospital", () => {
  it("gives the same messages for a seed, in order, however they are asked for", () => {
    const stepped = hospital();
    const messages = [0.3, 1, 1, 4].flatMap((day) => stepped.messagesBefore(day * DAY));
    expect(messages).toEqual(hospital().messagesBefore(4 * DAY));
    expect(messages.length).toBeGreaterThan(1000);
    expect(messages.every(({ time }, i) => i === 0 || time >= messages[i - 1].time)).toBe(true);
    expect(hospital(2).messagesBefore(DAY)).not.toEqual(hospital().messagesBefore(DAY));
  });

  it("sends no CRP during the outage, and sends it again after", () => {
    const { code } = BIOMARKERS.find(({ name }) => name === "crp")!;
    const days = hospital()
      .messagesBefore(STORY.days * DAY)
      .filter(({ value }) => JSON.parse(value.toString()).code === code)
      .map(({ time }) => Math.floor(time / DAY));
    const silent = Array.from({ length: STORY.days }, (_, day) => day).filter((day) => !days.includes(day));
    const { fromDay, toDay } = STORY.outage;
    expect(silent).toEqual(Array.from({ length: toDay - fromDay }, (_, i) => fromDay + i));
  });

  it("has patients come back after their follow-up, and nothing come after a death", () => {
    const patients = byPatient(hospital().messagesBefore(90 * DAY));
    const days = (messages, wanted: string) =>
      messages.filter(({ code }) => code === wanted).map(({ day }) => day);
    const gaps = patients.flatMap((own) =>
      days(own, "admission").flatMap((day, i, all) => (i > 0 ? day - all[i - 1] : [])),
    );
    expect(gaps.length).toBeGreaterThan(300);
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(DEATH.toDay);
    const dead = patients.filter((own) => days(own, "death").length > 0);
    expect(dead.length).toBeGreaterThan(300);
    expect(dead.filter((own) => own.at(-1).code !== "death")).toEqual([]);
  });

  it("sends one stay's lab results a patient, and nothing else, where only those are read", () => {
    const patients = byPatient(hospital(1, true).messagesBefore(60 * DAY));
    expect(new Set(patients.flat().map(({ code }) => code))).toEqual(
      new Set(BIOMARKERS.map(({ code }) => code)),
    );
    expect(Math.max(...patients.map((own) => own.at(-1).day - own[0].day))).toBeLessThan(OUTCOME.day + 1);
  });

  it("lets as many die as the risk says, within the follow-up", () => {
    const draws = seededDraws(3);
    const stay = simulateStay(draws, 0, newPatient(draws));
    const deaths = Array.from({ length: 20_000 }, () => dayOfDeath(draws, 0, stay, 2)).filter(
      (day) => day !== null,
    );
    expect(deaths.length / 20_000).toBeCloseTo(riskOfDeath(stay, 2), 1.7);
    expect(deaths.filter((day) => day < DEATH.fromDay || day >= DEATH.toDay)).toEqual([]);
  });

  // Gaps depend on creatinine alone, so least squares on the complete cases is unbiased.
  it.each([0, STORY.shift.fromDay])("has the coefficients that it claims on day %i", (day) => {
    const draws = seededDraws(5);
    const complete = Array.from(
      { length: 40_000 },
      () => simulateStay(draws, day, newPatient(draws)).results,
    ).filter(
      (stay) => stay.length > BIOMARKERS.length && stay.every(({ value }) => typeof value === "number"),
    );
    const x = complete.map((stay) => [
      1,
      ...BIOMARKERS.map(({ transform }, i) =>
        transform === "log" ? Math.log(stay[i].value) : stay[i].value,
      ),
    ]);
    const y = complete.map((stay) => [Math.log(stay.at(-1).value)]);
    const [, ...fitted] = solve(new Matrix(x), new Matrix(y)).to1DArray();
    for (const [i, marker] of BIOMARKERS.entries()) {
      const error = Math.abs(fitted[i] - trueEffect(marker, day)) * marker.sd;
      expect(error, marker.name).toBeLessThan((8 * OUTCOME.noise) / Math.sqrt(complete.length));
    }
  });
});
