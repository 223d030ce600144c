/** Tests that are ordered together, and so are missing together. */
export type LabPanel =
  "admission" | "electrolytes" | "blood count" | "blood gas" | "crp" | "liver" | "cystatin";

/** A covariate of the simulated hospital. `mean`, `sd` and `effect` are on the scale of its transform. */
export interface Biomarker {
  readonly name: string;
  /** LOINC. */
  readonly code: string;
  readonly unit: string;
  readonly transform: "none" | "log";
  readonly range: readonly [number, number];
  readonly decimals: number;
  readonly panel: LabPanel;
  readonly mean: number;
  readonly sd: number;
  /** Correlations with two hidden causes, through which one biomarker predicts another. */
  readonly kidney: number;
  readonly illness: number;
  /** Its true effect on `OUTCOME`. */
  readonly effect: number;
}

const ln = Math.log;

// biome-ignore format: a table reads best by columns
const TABLE = [
  // name       code       unit       transform range      decimals panel       mean      sd    kidney illness effect
  ["age",        "30525-0", "a",       "none", [0, 120],    0, "admission",    64,       13,   0.3,   0.1,  0.004],
  ["creatinine", "2160-0",  "mg/dL",   "log",  [0.1, 25],   2, "electrolytes", ln(1.1),  0.45, 0.85,  0.15, 0.5],
  ["urea",       "3094-0",  "mg/dL",   "log",  [1, 300],    0, "electrolytes", ln(21),   0.55, 0.7,   0.3,  0.12],
  ["potassium",  "2823-3",  "mmol/L",  "none", [1, 12],     1, "electrolytes", 4.2,      0.55, 0.4,   0.1,  0],
  ["sodium",     "2951-2",  "mmol/L",  "none", [95, 185],   0, "electrolytes", 138,      4,    0,     -0.2, 0],
  ["hemoglobin", "718-7",   "g/dL",    "none", [2, 25],     1, "blood count",  11.8,     2,    -0.35, -0.3, 0],
  ["platelets",  "777-3",   "10*3/uL", "log",  [2, 2500],   0, "blood count",  ln(215),  0.4,  0,     -0.4, 0],
  ["lactate",    "2524-7",  "mmol/L",  "log",  [0.1, 35],   1, "blood gas",    ln(1.7),  0.55, 0.15,  0.7,  0.05],
  ["crp",        "1988-5",  "mg/L",    "log",  [0.1, 999],  1, "crp",          ln(25),   1,    0.1,   0.75, 0.04],
  ["albumin",    "1751-7",  "g/dL",    "none", [0.5, 7],    1, "liver",        3.4,      0.6,  -0.2,  -0.65, -0.15],
  ["cystatin_c", "33863-2", "mg/L",    "log",  [0.1, 15],   2, "cystatin",     ln(1.25), 0.4,  0.85,  0.2,  0.3],
] as const;

export const BIOMARKERS: readonly Biomarker[] = TABLE.map(
  ([name, code, unit, transform, range, decimals, panel, mean, sd, kidney, illness, effect]) => ({
    ...{ name, code, unit, transform, range, decimals, panel },
    ...{ mean, sd, kidney, illness, effect },
  }),
);

export const SEX = { code: "46098-0", levels: ["F", "M"] } as const;

/** How often each panel is ordered for a patient whose creatinine is average. */
export const ORDER_RATES: Readonly<Record<LabPanel, number>> = {
  admission: 1,
  electrolytes: 0.98,
  "blood count": 0.92,
  "blood gas": 0.65,
  crp: 0.75,
  liver: 0.6,
  cystatin: 0.4,
};

/** Creatinine on the third day. Its log is linear in the biomarkers, with normal noise. */
export const OUTCOME = {
  name: "creatinine_day3",
  code: "2160-0",
  day: 2,
  mean: ln(1.15),
  noise: 0.18,
  rate: 0.9,
} as const;

/**
 * The scripted events, by day: an effect that shifts, and a feed's outage. The script repeats every `days`
 * days.
 */
export const STORY = {
  days: 180,
  windowDays: 45,
  shift: { biomarker: "lactate", fromDay: 60, effect: 0.3 },
  outage: { panel: "crp", fromDay: 115, toDay: 130 },
} as const;

export function trueEffect({ name, effect }: Biomarker, day: number): number {
  const { shift } = STORY;
  return name === shift.biomarker && day % STORY.days >= shift.fromDay ? shift.effect : effect;
}

export function isFeedDown(panel: LabPanel, day: number): boolean {
  const { outage, days } = STORY;
  return panel === outage.panel && day % days >= outage.fromDay && day % days < outage.toDay;
}
