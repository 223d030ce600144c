import { Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { Hospital } from "../../src/simulate/hospital.js";
import { BIOMARKERS, OUTCOME, STORY, trueEffect } from "../../src/simulate/hospital-biomarkers.js";
import { simulateStay } from "../../src/simulate/hospital-patient.js";
import { seededDraws } from "../../src/simulate/paper-random.js";

const DAY = 86_400_000;
const hospital = (seed = 1) => new Hospital({ seed, start: 0, dayMs: DAY });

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

  // Gaps depend on creatinine alone, so least squares on the complete cases is unbiased.
  it.each([0, STORY.shift.fromDay])("has the coefficients that it claims on day %i", (day) => {
    const draws = seededDraws(5);
    const complete = Array.from({ length: 40_000 }, () => simulateStay(draws, day, false)).filter(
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
