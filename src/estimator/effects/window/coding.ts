import type { Rows } from "../../imputation/gaussian.js";
import { padded } from "../../native/kernel.js";
import { workspace } from "../../native/workspace.js";
import type { Patients } from "../../patients.js";
import { type Feature, type Scales, type Summary, summarize } from "../../scales.js";
import type { Family } from "../../types.js";
import { firstNumbers } from "../algebra.js";
import { nelsonAalen } from "../fit/event-times.js";
import type { Term } from "../plan/terms.js";
import { type FittedEpisodes, outcomeOf } from "./episodes.js";

/** Rows in the workspace: the standardised terms, the outcome's columns and a 1. Wild values are clipped. */
export interface CodedRows extends Rows {
  /** Each row's seed. */
  readonly hashes: Int32Array;
  /** By term, the rows in which it is a gap. */
  readonly lacking: readonly Int32Array[];
  /** The places of the wild values, and the values as they were given. */
  readonly wild: readonly (readonly [number, number])[];
}

const MEASURED = { mean: 0.5, spread: 0.5, floor: 0, ceiling: 1, least: 0, greatest: 1, grades: null };

const score = (value: number, { mean, spread }: Pick<Summary, "mean" | "spread">): number =>
  spread > 0 ? (value - mean) / spread : 0;

/** Turns episodes into rows, on the scales of the window in which the draws were made. */
export class Coding {
  /** The terms and the outcome's columns. The 1 comes after them. */
  readonly features: number;
  readonly width: number;
  readonly scales: readonly Omit<Feature, "column" | "level" | "observed" | "leastToImpute">[];
  readonly outcome: Summary;
  /** For Cox, the outcome's second column (White and Royston 2009). */
  private readonly hazard: ((duration: number) => number) | undefined;

  constructor(
    readonly terms: readonly Term[],
    { features, firstFeature }: Scales,
    episodes: FittedEpisodes,
    readonly family: Family,
  ) {
    this.features = terms.length + (family === "cox" ? 2 : 1);
    this.width = padded(this.features + 1);
    this.scales = terms.map(({ kind, column, level }) =>
      kind === "measured" ? MEASURED : features[firstFeature[column]! + Math.max(0, level - 1)]!,
    );
    this.outcome = summarize(episodes.outcomes);
    if (family !== "cox") return;
    const hazardAt = nelsonAalen(episodes);
    const scale = summarize(episodes.durations.map(hazardAt));
    this.hazard = (duration) => score(hazardAt(duration), scale);
  }

  /** What turns a term's standardised coefficient into one for each of its own units. */
  unitOf(j: number): number {
    return (this.family === "linear" ? this.outcome.spread : 1) / this.scales[j]!.spread;
  }

  /** The rows of the episodes in these slots. */
  encode(patients: Patients, slots: Int32Array): CodedRows {
    const { terms, features, width, hazard } = this;
    const { values, columns } = patients;
    const count = slots.length;
    const z = workspace().doubles(count * width);
    const hashes = workspace().ints(count);
    const wild: [number, number][] = [];
    const lacking = terms.map((): number[] => []);
    for (let i = 0; i < count; i++) {
      const slot = slots[i]!;
      for (let j = 0; j < terms.length; j++) {
        const { column, kind, level } = terms[j]!;
        const scale = this.scales[j]!;
        let value = values[slot * columns + column]!;
        if (kind === "measured") value = Number(Number.isFinite(value));
        else if (!Number.isFinite(value)) {
          lacking[j]!.push(i);
          z[i * width + j] = Number.NaN;
          continue;
        } else if (kind === "level") value = Number(value === level);
        if (value < scale.floor || value > scale.ceiling) {
          wild.push([i * width + j, score(value, scale)]);
          value = value < scale.floor ? scale.least : scale.greatest;
        }
        z[i * width + j] = (value - scale.mean) / scale.spread;
      }
      z[i * width + terms.length] = score(outcomeOf(patients, slot, this.family), this.outcome);
      if (hazard) z[i * width + terms.length + 1] = hazard(patients.durations[slot]!);
      z[i * width + features] = 1;
      hashes[i] = patients.hashes[slot]!;
    }
    const gaps = (j: number): number => lacking[j]?.length ?? 0;
    const order = workspace().ints(firstNumbers(features).sort((a, b) => gaps(b) - gaps(a)));
    return {
      z,
      count,
      order,
      features,
      width,
      hashes,
      lacking: lacking.map((rows) => workspace().ints(rows)),
      wild,
    };
  }
}
