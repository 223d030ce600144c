import { type PaperCohort, type PaperSetting, paperCohort } from "../../src/simulate/paper-cohort.js";
import { decayingCorrelation, equalCorrelation } from "../../src/simulate/paper-covariates.js";

/** One panel of the paper's figures: what varies along its axis, all else held. */
export interface Panel {
  readonly title: string;
  /** The optimal rate that the paper reports, where it gives a figure. */
  readonly claimed?: number;
  readonly settings: readonly { readonly label: string; draw(seed: number): PaperCohort }[];
}

export interface Scenario {
  readonly title: string;
  /** What a setting's label is. */
  readonly axis: string;
  /** Whether the full data, the complete cases and sprime are fitted by the lasso. */
  readonly penalised: boolean;
  readonly panels: readonly Panel[];
}

const SIZES = [100, 200].flatMap((n) => ([60, 90] as const).map((missing) => ({ n, missing })));
const SCENARIO_2_GAPS = { 60: { a: 0.1, b: -2, c: -1 }, 90: { a: 0.7, b: -3.5, c: -4 } };

/** Each setting has runs of its own, so that a figure pooled over settings rests on independent ones. */
let settingCount = 0;

function setting(label: string, model: PaperSetting) {
  const offset = 1000 * ++settingCount;
  return { label, draw: (seed: number) => paperCohort(model, seed + offset) };
}

export const noiseLevels: Scenario = {
  title: "Scenario 1: noise levels",
  axis: "R²",
  penalised: false,
  panels: SIZES.map(({ n, missing }) => ({
    title: `n = ${n}, ${missing}%`,
    claimed: 0.4,
    settings: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9].map((r2) => setting(`${r2}`, { n, missing, r2 })),
  })),
};

export const correlations: Scenario = {
  title: "Scenario 2: correlations",
  axis: "ρ",
  penalised: false,
  panels: SIZES.map(({ n, missing }) => {
    const shared = { n, missing: SCENARIO_2_GAPS[missing] };
    return {
      title: `n = ${n}, ${missing}%`,
      settings: [
        ...[0.2, 0.5, 0.8].map((rho) => setting(`${rho}`, { ...shared, covariates: equalCorrelation(rho) })),
        setting("0.8^distance", { ...shared, covariates: decayingCorrelation(0.8) }),
      ],
    };
  }),
};

export const sparseModel: Scenario = {
  title: "Scenario 3: a sparse model",
  axis: "p",
  penalised: true,
  panels: ([60, 90] as const).map((missing) => ({
    title: `n = 200, ${missing}%`,
    claimed: missing === 60 ? 0.95 : 0.94,
    settings: [setting("30", { n: 200, p: 30, missing })],
  })),
};
