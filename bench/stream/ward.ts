import { seededDraws } from "../../src/simulate/paper-random.js";

export const HOUR = 3_600_000;
export const START = Date.UTC(2024, 0, 1);
const SIGNS = ["pulse", "pressure", "breathing", "temperature", "saturation"];
const LABS = ["lactate", "creatinine", "wbc", "platelets", "glucose"];
/** Beds fill over this many hours, so that stays are of many lengths. */
const FILLING_HOURS = 24;
const DISCHARGES_AN_HOUR = 1 / 96;
const LABS_AN_HOUR = 1 / 8;

/** An hourly forecast of sepsis from 36 covariates, with trends over 12 hours, curves and alerts. */
export const WARD = {
  anchor: "admission",
  variables: {
    ...Object.fromEntries(["admission", "discharge", "sepsis"].map((name) => [name, { marker: true }])),
    ...Object.fromEntries(
      SIGNS.map((name) => [name, { take: ["last", "mean", "min", "max", "slope"], recent: "12h" }]),
    ),
    ...Object.fromEntries(LABS.map((name) => [name, { take: ["last", "since"] }])),
  },
  cohorts: {
    sepsis: {
      outcome: "sepsis",
      repeat: { every: "1h", for: "14d" },
      followUp: { to: "12h", until: ["discharge"] },
      window: { type: "sliding", size: "30d" },
      refit: { every: "1d" },
      model: { curves: true },
      alert: { above: 0.05, quiet: "12h" },
    },
  },
};

/** Beds that are always occupied. Every stay begins on the hour, so all of them share each moment: the worst case. */
export function ward(beds: number) {
  const { normal, uniform } = seededDraws(1);
  const occupants: { patient: string; illness: number }[] = [];
  let admitted = 0;
  const message = (record: { patient: string; [field: string]: unknown }) => ({
    key: record.patient,
    value: Buffer.from(JSON.stringify(record)),
  });
  const values = (names: string[], illness: number) =>
    Object.fromEntries(names.map((name) => [name, Math.round(100 * (illness / 2 + normal())) / 100]));

  return {
    /** The messages of one hour in order of time, and how many patients are at risk at its end. */
    hour(hour: number) {
      const start = START + hour * HOUR;
      const admissions = [];
      while (occupants.length < Math.min(beds, ((hour + 1) * beds) / FILLING_HOURS)) {
        occupants.push({ patient: `p${admitted++}`, illness: normal() });
        admissions.push(message({ patient: occupants.at(-1)!.patient, time: start, admission: 1 }));
      }
      const present = occupants.splice(0);
      const charted = present.map((occupant, at) => {
        occupant.illness = 0.97 * occupant.illness + 0.25 * normal();
        const { patient, illness } = occupant;
        const isSeptic = uniform() < Math.exp(illness - 7);
        const leaves = isSeptic || uniform() < DISCHARGES_AN_HOUR;
        if (!leaves) occupants.push(occupant);
        return message({
          patient,
          time: start + 1000 + Math.floor((0.98 * HOUR * at) / present.length),
          ...values(SIGNS, illness),
          ...(uniform() < LABS_AN_HOUR && values(LABS, illness)),
          ...(leaves && { [isSeptic ? "sepsis" : "discharge"]: 1 }),
        });
      });
      return { admissions, charted, atRisk: occupants.length };
    },
  };
}
