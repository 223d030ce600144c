import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Effects } from "../../src/estimator/inference/effects.js";
import { RowSample } from "../../src/estimator/inference/row-sample.js";
import { WindowRows } from "../../src/estimator/window/rows.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { mean } from "./cohort.js";
import { markdownTable, percent, verdict } from "./markdown.js";
import { type BenchOptions, seedsOf } from "./options.js";

const NAMES = ["pulse", "marker", "age", "noise", "elapsed"];
const COLUMNS = NAMES.map((name) => ({ name, levels: null, min: -Infinity, max: Infinity }));
const OPTIONS = { ...modelSchema.parse({}), family: "logistic" as const };
const FOLLOW_UP = 12;
const LONGEST = 72;
const RUNS = 200;
const STAYS = 600;
/** The truth is the fit to so many stays with no gaps. */
const STAYS_FOR_TRUTH = 100_000;

export interface Sampling {
  readonly title: string;
  /** The share of the rows without the event that the window holds. */
  readonly share: number;
  /** The share of stays in which the marker is never measured. */
  readonly gaps: number;
  /** The rows that the effects' own sample has room for. */
  readonly room: number;
}

export const SAMPLINGS = {
  all: { title: "Every row", share: 1, gaps: 0, room: Infinity },
  thin: { title: "A sample of 800", share: 0.2, gaps: 0, room: 800 },
  gaps: { title: "A fifth of the rows without the event, and gaps", share: 0.2, gaps: 0.3, room: Infinity },
  thinWithGaps: { title: "A sample of 800, and gaps", share: 0.2, gaps: 0.3, room: 800 },
} satisfies Record<string, Sampling>;

/** Hourly rows that ask whether the event comes within 12 hours. The pulse wanders, and the rest stay as they are. */
function hourlyRows(stays: number, { share, gaps }: Pick<Sampling, "share" | "gaps">, seed: number) {
  const { normal, uniform } = seededDraws(seed);
  const window = new WindowRows(NAMES.length, OPTIONS.seed);
  for (let stay = 0; stay < stays; stay++) {
    const [age, noise, frailty] = [normal(), normal(), 0.5 * normal()];
    const marker = 0.5 * age + 0.85 * normal();
    const seen = uniform() < gaps ? NaN : marker;
    const pulses = [normal()];
    let hadEvent = false;
    while (pulses.length < LONGEST && uniform() > 1 / 36) {
      hadEvent = uniform() < Math.exp(-5.2 + 0.7 * pulses.at(-1)! + 0.5 * marker + 0.3 * age + frailty);
      if (hadEvent) break;
      pulses.push(0.97 * pulses.at(-1)! + 0.24 * normal());
    }
    for (const [hour, pulse] of pulses.entries()) {
      const y = Number(hadEvent && pulses.length - hour <= FOLLOW_UP);
      if (!y && uniform() >= share) continue;
      window.add(`${seed}/${stay}/${hour}`, Float64Array.of(pulse, seen, age, noise, hour / 24), y, {
        patient: `${seed}/${stay}`,
      });
    }
  }
  return window;
}

const effectsIn = (window: WindowRows) => new Effects(COLUMNS, OPTIONS).estimate(window, 1).byName;

export const trueEffects = (stays = STAYS_FOR_TRUTH) =>
  effectsIn(hourlyRows(stays, { share: 0.2, gaps: 0 }, -1));

export const sampledEffects = (sampling: Sampling, seed: number) =>
  effectsIn(new RowSample(NAMES.length, OPTIONS, sampling.room).of(hourlyRows(STAYS, sampling, seed)));

export async function repeatedRows(options: BenchOptions) {
  const truth = trueEffects();
  const rows = Object.values(SAMPLINGS).map((sampling) => {
    const runs = seedsOf(RUNS, options).map((seed) => sampledEffects(sampling, seed));
    const covers = [...NAMES].map((name) => {
      const { value } = truth.get(name)!;
      return mean(runs.map((run) => +(run.get(name)!.low <= value && value <= run.get(name)!.high)));
    });
    return [sampling.title, ...covers.map((cover) => percent(cover)), verdict(Math.min(...covers) >= 0.9)];
  });
  return `### Cover of the effects' 95% intervals in a repeated cohort

${seedsOf(RUNS, options).length} runs of ${STAYS} stays with a row every hour. The bar is 90% for every covariate.

${markdownTable(["Effects rest on", ...NAMES, "Bar"], rows)}`;
}
