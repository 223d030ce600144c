import type { Column, Family } from "../../src/estimator/types.js";
import { type Draws, seededDraws } from "../../src/simulate/paper-random.js";
import type { Cohort } from "./cohort.js";

export const FAMILIES = ["linear", "logistic", "cox"] as const;

/** A cohort whose outcome may be an event, and whose rows may share patients. */
export interface Study extends Cohort {
  readonly family: Family;
  readonly durations: Float64Array;
  readonly patients: Int32Array;
}

interface Row {
  readonly x: number[];
  /** From about -1.5 to 1.5: how badly the patient did. */
  readonly sickness: number;
}

export interface Scenario {
  readonly title: string;
  /** The true coefficients, by name. */
  readonly truth: Readonly<Record<string, number>>;
  /** The covariates whose intervals the gaps put at risk. */
  readonly watched: readonly string[];
  readonly rowsAPatient?: number;
  /** Each call of `normal` gives a value of which a patient's rows share most. */
  covariates(normal: () => number, draws: Draws): number[];
  /** The positions of a row's gaps. */
  gaps(row: Row, draws: Draws): number[];
}

const chance = (logOdds: number) => 1 / (1 + Math.exp(-logOdds));
const numeric = (name: string): Column => ({ name, levels: null, min: -Infinity, max: Infinity });
const TRUTH = { marker: 0.6, other: -0.4, age: 0.3, male: 0.3, noise: 0 };

function correlated(normal: () => number) {
  const shared = Math.sqrt(0.3) * normal();
  const [marker, other, age, sex, noise] = Array.from(
    { length: 5 },
    () => shared + Math.sqrt(0.7) * normal(),
  );
  return [marker!, other!, age!, Number(sex! > 0), noise!];
}

export const SCENARIOS = {
  sicker: {
    title: "The sicker the patient, the likelier the test",
    truth: TRUTH,
    watched: ["marker"],
    covariates: correlated,
    gaps: ({ sickness }, { uniform }) => (uniform() < chance(1.5 * sickness - 0.3) ? [] : [0]),
  },
  assay: {
    title: "One assay replaced another, with 5% overlap",
    truth: TRUTH,
    watched: ["marker", "other"],
    covariates(normal) {
      const x = correlated(normal);
      return x.with(1, 0.8 * x[0]! + 0.6 * normal());
    },
    gaps(_, { uniform }) {
      const time = uniform();
      return time < 0.475 ? [1] : time > 0.525 ? [0] : [];
    },
  },
  site: {
    title: "One site never measures the marker",
    truth: { ...TRUTH, site: 0.3 },
    watched: ["marker", "site"],
    covariates(normal, { uniform }) {
      const x = correlated(normal);
      const site = Number(uniform() < 0.4);
      return [...x.with(0, x[0]! + site), site];
    },
    gaps: ({ x }) => (x[5] ? [0] : []),
  },
  repeated: {
    title: "Each patient has eight rows",
    truth: TRUTH,
    watched: ["marker", "age"],
    rowsAPatient: 8,
    covariates: correlated,
    gaps: (_, { uniform }) => [0, 1].filter(() => uniform() < 0.3),
  },
} satisfies Record<string, Scenario>;

/** Covariates that have nothing to do with the outcome, each with gaps that depend on it. */
export const noiseScenario = (count: number): Scenario => ({
  title: `${count} covariates of pure noise`,
  truth: Object.fromEntries(Array.from({ length: count }, (_, j) => [`x${j + 1}`, 0])),
  watched: [],
  covariates: (normal) => Array.from({ length: count }, normal),
  gaps: ({ sickness }, { uniform }) =>
    [...Array(count).keys()].filter(() => uniform() < chance(-1.4 - 0.5 * sickness)),
});

/** The normal distribution function, to 1e-7 (Abramowitz and Stegun 26.2.17). */
function normalShare(z: number) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const terms = [0.31938153, -0.356563782, 1.781477937, -1.821255978, 1.330274429];
  const tail =
    (Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI)) * terms.reduceRight((sum, term) => t * (sum + term), 0);
  return z > 0 ? 1 - tail : tail;
}

/** From a normal error, so that errors which a patient's rows share leave each row's model as it is. */
function outcomeOf(family: Family, predictor: number, error: number, { uniform }: Draws) {
  if (family === "linear")
    return { y: predictor + error, duration: NaN, sickness: (predictor + error) / 1.2 };
  if (family === "logistic") {
    const y = Number(normalShare(-error) < chance(predictor - 1));
    return { y, duration: NaN, sickness: 2 * y - 0.6 };
  }
  const time = -Math.log(normalShare(error)) / Math.exp(predictor);
  const end = 1.5 * uniform();
  return { y: Number(time <= end), duration: Math.min(time, end), sickness: time <= end ? 1 : -1 };
}

export function simulate(scenario: Scenario, family: Family, rows: number, seed: number): Study {
  const draws = seededDraws(seed);
  const beta = Object.values(scenario.truth);
  const repeats = scenario.rowsAPatient ?? 1;
  const [x, y, durations] = [[], [], []] as [number[], number[], number[]];
  let traits: number[] = [];
  for (let i = 0; i < rows; i++) {
    if (i % repeats === 0) traits = [];
    let at = 0;
    const normal = () => {
      if (repeats === 1) return draws.normal();
      traits[at] ??= draws.normal();
      return Math.sqrt(0.7) * traits[at++]! + Math.sqrt(0.3) * draws.normal();
    };
    const row = scenario.covariates(normal, draws);
    const predictor = row.reduce((sum, value, j) => sum + value * beta[j]!, 0);
    const outcome = outcomeOf(family, predictor, normal(), draws);
    const gaps = scenario.gaps({ x: row, sickness: outcome.sickness }, draws);
    x.push(...row.map((value, j) => (gaps.includes(j) ? NaN : value)));
    y.push(outcome.y);
    durations.push(outcome.duration);
  }
  return {
    family,
    columns: Object.keys(scenario.truth).map(numeric),
    x: new Float64Array(x),
    y: new Float64Array(y),
    durations: new Float64Array(durations),
    patients: Int32Array.from(y, (_, i) => Math.floor(i / repeats)),
  };
}
