import { TRANSFORMS } from "../model/transforms.js";
import {
  BIOMARKERS,
  type Biomarker,
  isFeedDown,
  type LabPanel,
  ORDER_RATES,
  OUTCOME,
  SEX,
  trueEffect,
} from "./hospital-biomarkers.js";
import type { Draws } from "./paper-random.js";

/** One result of a stay. `day` counts from the hospital's start, with a fraction for the time of day. */
export interface LabResult {
  readonly day: number;
  readonly code: string;
  readonly value: number | string;
  readonly unit?: string;
}

/** What a patient brings to every stay. `kidney` and `age` are in standard deviations. */
export interface SimulatedPatient {
  readonly sex: (typeof SEX.levels)[number];
  readonly kidney: number;
  readonly age: number;
}

export interface SimulatedStay {
  /** The stay's results, in no particular order. */
  readonly results: readonly LabResult[];
  /** Each biomarker less its mean, on the scale of its transform, whether or not it was measured. */
  readonly deviations: readonly number[];
}

const AGE = BIOMARKERS.find(({ name }) => name === "age")!;
const MICROMOL_PER_MG_DL = 88.4;
const HEMOLYSIS_RATE = 0.02;
const CREATININE = BIOMARKERS.findIndex(({ name }) => name === "creatinine");

export function newPatient(draws: Draws): SimulatedPatient {
  const [kidney, frailty] = [draws.normal(), draws.normal()];
  return { sex: draws.pick(SEX.levels), kidney, age: scoreOf(AGE, draws, kidney, frailty) };
}

function scoreOf(marker: Biomarker, draws: Draws, kidney: number, illness: number): number {
  const own = Math.sqrt(1 - marker.kidney ** 2 - marker.illness ** 2);
  return marker.kidney * kidney + marker.illness * illness + own * draws.normal();
}

/** The stay of a patient admitted on `day`. */
export function simulateStay(draws: Draws, day: number, { kidney, age }: SimulatedPatient): SimulatedStay {
  const illness = draws.normal();
  const scores = BIOMARKERS.map((marker) => (marker === AGE ? age : scoreOf(marker, draws, kidney, illness)));
  const reportedOn = orderPanels(draws, day, scores[CREATININE]!);

  const results: LabResult[] = [];
  const deviations: number[] = [];
  let outcome = OUTCOME.mean + OUTCOME.noise * draws.normal();
  for (const [i, marker] of BIOMARKERS.entries()) {
    const value = measure(marker, marker.mean + marker.sd * scores[i]!);
    deviations.push(TRANSFORMS[marker.transform].forward(value) - marker.mean);
    outcome += trueEffect(marker, day) * deviations[i]!;
    const spoilt = marker.name === "potassium" && draws.uniform() < HEMOLYSIS_RATE;
    const reported = reportedOn.get(marker.panel);
    if (reported === undefined) continue;
    results.push({
      day: reported,
      code: marker.code,
      value: spoilt ? "hemolyzed" : value,
      unit: marker.unit,
    });
  }
  if (draws.uniform() < OUTCOME.rate) {
    const value = measure(BIOMARKERS[CREATININE]!, outcome);
    results.push({
      day: day + OUTCOME.day + 0.1 + 0.8 * draws.uniform(),
      code: OUTCOME.code,
      value,
      unit: "mg/dL",
    });
  }
  return { results, deviations };
}

/** When each panel that was ordered is reported. A high creatinine brings more tests, so gaps are not random. */
function orderPanels(draws: Draws, day: number, creatinineScore: number): Map<LabPanel, number> {
  const reportedOn = new Map<LabPanel, number>([["admission", day]]);
  for (const [panel, rate] of Object.entries(ORDER_RATES) as [LabPanel, number][]) {
    if (panel === "admission") continue;
    const concern = panel === "electrolytes" ? 1 : Math.exp(0.6 * creatinineScore);
    const odds = (concern * rate) / (1 - rate);
    const ordered = draws.uniform() < odds / (1 + odds);
    const reported = day + 0.02 + 0.2 * draws.uniform();
    if (ordered && !isFeedDown(panel, reported)) reportedOn.set(panel, reported);
  }
  return reportedOn;
}

function measure({ transform, range, decimals }: Biomarker, modelled: number): number {
  const value = Math.min(Math.max(TRANSFORMS[transform].back(modelled), range[0]), range[1]);
  return Number(value.toFixed(decimals));
}

/** Converts a creatinine result to µmol/L, and leaves the others alone. */
export function inSiUnits(result: LabResult): LabResult {
  if (result.code !== OUTCOME.code) return result;
  return { ...result, value: Math.round(Number(result.value) * MICROMOL_PER_MG_DL), unit: "umol/L" };
}
