import { describe, expect, it } from "vitest";
import { addEpisode, effectsOf, windowOf } from "../../../bench/accuracy/our-effects.js";
import answers from "./r-answers.json";
import { studyForR } from "./studies.js";

function expectAnswers({ byName }, coefficients) {
  expect(byName.size).toBe(coefficients.length);
  for (const { name, value, se, p, q } of coefficients) {
    const ours = byName.get(name);
    expect((ours.value - value) / se).toBeCloseTo(0, 4);
    expect(ours.se / se).toBeCloseTo(1, 4);
    expect([ours.p / p, ours.q / q]).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)]);
    expect(ours.low > 0 || ours.high < 0).toBe(p < 0.05);
  }
}

describe.each(answers)("$family with no gaps and $rowsAPatient rows a patient", (answer) => {
  const study = studyForR(answer.family, answer.rowsAPatient);

  it("gives R's effects, errors, p and q", () => {
    expectAnswers(effectsOf(study), answer.coefficients);
  });

  it("gives them too after arrivals, changes and departures", () => {
    const { patients, effects } = windowOf(study, {}, 225);
    patients.add("gone", study.x.slice(0, 6), 1, { duration: 1 });
    patients.outcomes[3] = 1 - study.y[3];
    effects.estimate(patients, 1);
    patients.remove(patients.slots.get("gone"));
    patients.outcomes[3] = study.y[3];
    for (let i = 225; i < 240; i++) addEpisode(patients, study, i);
    expectAnswers(effects.estimate(patients, 1), answer.coefficients);
  });
});
