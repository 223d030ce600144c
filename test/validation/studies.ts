import type { seededDraws } from "../../src/simulate/paper-random.js";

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
