import { seededDraws } from "../../src/simulate/paper-random.js";

/** outcome = 1 + 0.05 age + 2 urea + 3 (ward is icu) + noise, with a fifth of urea and a tenth of ward missing. */
export function patients(count = 300, seed = 1) {
  const draws = seededDraws(seed);
  const rounded = (value: number) => Number(value.toFixed(2));
  return Array.from({ length: count }, (_, i) => {
    const age = Math.round(60 + 12 * draws.normal());
    const urea = rounded(age / 10 + 0.5 * draws.normal());
    const ward = draws.pick(["cardiac", "icu", "renal"]);
    return {
      patient: `P-${1000 + i}`,
      age,
      urea: draws.uniform() < 0.2 ? null : urea,
      ward: draws.uniform() < 0.1 ? null : ward,
      outcome: rounded(1 + 0.05 * age + 2 * urea + (ward === "icu" ? 3 : 0) + 0.5 * draws.normal()),
    };
  });
}

/** Deaths come at a daily rate of 0.01 exp(0.04 (age - 60) + 0.7 (ward is icu)), until discharge or day 30. */
export function followedPatients(count = 600, seed = 1) {
  const draws = seededDraws(seed);
  return Array.from({ length: count }, () => {
    const age = Math.round(60 + 12 * draws.normal());
    const ward = draws.pick(["general", "icu"]);
    const rate = 0.01 * Math.exp(0.04 * (age - 60) + (ward === "icu" ? 0.7 : 0));
    const [death, end] = [-Math.log(draws.uniform()) / rate, Math.min(30, 50 * draws.uniform())];
    return { age, ward, days: Math.ceil(Math.min(death, end)), died: Number(death <= end) };
  });
}
