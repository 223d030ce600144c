import { seededDraws } from "../../src/simulate/paper-random.js";

export const expit = (logOdds: number) => 1 / (1 + Math.exp(-logOdds));

/** Patients with several episodes each, whose forecasts and outcomes share a frailty. The forecasts are calibrated. */
export function repeatedStudy(draws: ReturnType<typeof seededDraws>, patients: number, episodes = 6) {
  const rows = Array.from({ length: patients }, (_, patient) => {
    const [frailty, luck] = [draws.normal(), draws.uniform()];
    return Array.from({ length: 1 + Math.floor(draws.uniform() * 2 * episodes) }, () => {
      const forecast = expit(-1.5 + frailty + 0.3 * draws.normal());
      return { patient, forecast, observed: +((draws.uniform() < 0.8 ? luck : draws.uniform()) < forecast) };
    });
  }).flat();
  return {
    kind: "risk" as const,
    forecast: Float64Array.from(rows, ({ forecast }) => forecast),
    observed: Float64Array.from(rows, ({ observed }) => observed),
    patient: Uint32Array.from(rows, ({ patient }) => patient),
  };
}

/** Calibrated risks of an event by day 30, with a competing event and losses. Durations and risks have ties. */
export function censoredStudy(draws: ReturnType<typeof seededDraws>, patients: number) {
  const [competing, loss, horizon] = [0.01, 0.025, 30];
  const waitFor = (rate: number) => Math.ceil(-Math.log(draws.uniform()) / rate);
  const rows = Array.from({ length: patients }, () => {
    const rate = 0.012 * Math.exp(Math.round(draws.normal() * 10) / 10);
    const first = waitFor(rate + competing);
    const ending = draws.uniform() < rate / (rate + competing) ? 1 : 2;
    const lost = Math.min(waitFor(loss), 60);
    const forecast = (rate / (rate + competing)) * (1 - Math.exp(-(rate + competing) * horizon));
    return { forecast, duration: Math.min(first, lost), ending: first <= lost ? ending : 0 };
  });
  return {
    kind: "risk" as const,
    forecast: Float64Array.from(rows, ({ forecast }) => forecast),
    observed: [],
    patient: rows.map((_, i) => i),
    followUp: {
      duration: rows.map(({ duration }) => duration),
      ending: rows.map(({ ending }) => ending),
      horizon,
      concordance: true,
    },
  };
}

/** A table of 1,500 patients, many of whom are lost. At the second site more die, and the covariates tell less. */
export function trialTable(seed: number, isSecondSite = false) {
  const { normal, uniform } = seededDraws(seed);
  return Array.from({ length: 1500 }, (_, i) => {
    const [age, urea, ward] = [Math.round(65 + 12 * normal()), +Math.exp(3 + normal() / 2).toFixed(1), i % 3];
    const predictor = 0.05 * (age - 65) + Math.log(urea / 20) + 0.4 * (ward - 1);
    const rate = isSecondSite ? 0.014 * Math.exp(0.7 * predictor) : 0.01 * Math.exp(predictor);
    const [death, loss] = [-Math.log(uniform()) / rate, Math.min(-Math.log(uniform()) / 0.02, 60)];
    return {
      ...{ patient: `p${i}`, age, urea, ward: ["general", "icu", "surgical"][ward] },
      score: Math.round(4 + 1.5 * predictor + 2 * normal()),
      days: Math.ceil(Math.min(death, loss)),
      died: death < loss ? "yes" : "no",
    };
  });
}
