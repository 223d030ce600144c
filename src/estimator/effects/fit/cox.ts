import { workspace } from "../../native/workspace.js";
import { addRow, addWeightedRows, gramOf } from "../algebra.js";
import type { FittedEpisodes } from "../episodes.js";
import { type Likelihood, scoresOf } from "./likelihood.js";

/** How many of the sorted times are no later than this one. */
function timesUpTo(times: ArrayLike<number>, time: number): number {
  let low = 0;
  for (let high = times.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Time is cut into spans at the events' times. Span 0 comes before the first, and span s starts at the s-th. */
interface Spans {
  readonly times: readonly number[];
  /** The span in which each row ends. */
  readonly spanOf: Int32Array;
  /** The events with which each span starts. */
  readonly ties: readonly number[];
}

function spansOf({ outcomes, durations }: FittedEpisodes): Spans {
  const times: number[] = [];
  const ties = [0];
  for (const time of durations.filter((_, i) => outcomes[i] === 1).sort()) {
    if (time !== times.at(-1)) ties[times.push(time)] = 0;
    ties[times.length]!++;
  }
  const spanOf = new Int32Array(durations.length);
  for (let i = 0; i < spanOf.length; i++) spanOf[i] = timesUpTo(times, durations[i]!);
  return { times, spanOf, ties };
}

/** The cumulative hazard with no covariates. */
export function nelsonAalen(episodes: FittedEpisodes): (duration: number) => number {
  const { times, spanOf, ties } = spansOf(episodes);
  const ending = new Int32Array(ties.length);
  for (const span of spanOf) ending[span]!++;
  const hazards = new Float64Array(ties.length);
  for (let s = 1, atRisk = spanOf.length; s < ties.length; s++) {
    atRisk -= ending[s - 1]!;
    hazards[s] = hazards[s - 1]! + ties[s]! / atRisk;
  }
  return (duration) => hazards[timesUpTo(times, duration)]!;
}

/**
 * The partial likelihood with Efron's rule: the l-th of d tied events meets a risk set from which each of the d
 * has gone by the share l/d. Sums by span have two places: for all who are at risk, and for the tied events.
 */
export class CoxLikelihood implements Likelihood {
  readonly hasIntercept = false;
  readonly residuals: Float64Array;
  private readonly weights: Float64Array;
  private readonly risks: Float64Array;
  private readonly ties: readonly number[];
  /** Each row's place among the sums. */
  private readonly placeOf: Int32Array;
  private readonly totals: Float64Array;

  constructor(private readonly episodes: FittedEpisodes) {
    const { spanOf, ties } = spansOf(episodes);
    this.ties = ties;
    this.placeOf = workspace().ints(spanOf.map((span, i) => 2 * span + episodes.outcomes[i]!));
    this.totals = new Float64Array(2 * ties.length);
    this.residuals = workspace().doubles(spanOf.length);
    this.weights = workspace().doubles(spanOf.length);
    this.risks = workspace().doubles(spanOf.length);
  }

  evaluate(predictors: Float64Array): number {
    const { risks, totals, ties, placeOf, weights, residuals } = this;
    let top = -Infinity;
    for (let i = 0; i < risks.length; i++) if (predictors[i]! > top) top = predictors[i]!;
    let sum = 0;
    totals.fill(0);
    for (let i = 0; i < risks.length; i++) {
      risks[i] = Math.exp(predictors[i]! - top);
      totals[placeOf[i]!]! += risks[i]!;
      sum += (placeOf[i]! & 1) * (predictors[i]! - top);
    }
    for (let at = totals.length - 2; at > 0; at -= 2) totals[at]! += totals[at + 1]! + (totals[at + 2] ?? 0);
    const hazards = new Float64Array(totals.length);
    for (let s = 1; s < ties.length; s++) {
      hazards[2 * s] = hazards[2 * s + 1] = hazards[2 * s - 2]!;
      for (let l = 0; l < ties[s]!; l++) {
        const gone = l / ties[s]!;
        const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
        sum -= Math.log(atRisk);
        hazards[2 * s]! += 1 / atRisk;
        hazards[2 * s + 1]! += (1 - gone) / atRisk;
      }
    }
    for (let i = 0; i < risks.length; i++) {
      weights[i] = risks[i]! * hazards[placeOf[i]!]!;
      residuals[i] = (placeOf[i]! & 1) - weights[i]!;
    }
    return sum;
  }

  information(z: Float64Array, width: number): Float64Array {
    const information = gramOf(z, width, this.weights);
    workspace().scoped(() =>
      addRow(information, 0, gramOf(this.means(z, width), width), 0, -1, width * width),
    );
    return information;
  }

  /** Lin and Wei's score residuals. */
  scores(z: Float64Array, width: number): Float64Array {
    const { totals, ties, placeOf, risks, episodes } = this;
    const space = workspace();
    const scores = scoresOf(z, width, this.residuals, episodes);
    const means = this.means(z, width);
    const exposures = space.doubles(totals.length * width);
    const centres = space.doubles(ties.length * width);
    for (let s = 1, event = 0; s < ties.length; s++) {
      addRow(exposures, 2 * s, exposures, 2 * s - 2, 1, width);
      addRow(exposures, 2 * s + 1, exposures, 2 * s - 2, 1, width);
      for (let l = 0; l < ties[s]!; l++, event++) {
        const gone = l / ties[s]!;
        const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
        addRow(exposures, 2 * s, means, event, 1 / atRisk, width);
        addRow(exposures, 2 * s + 1, means, event, (1 - gone) / atRisk, width);
        addRow(centres, s, means, event, 1 / ties[s]!, width);
      }
    }
    for (let i = 0; i < risks.length; i++) {
      addRow(scores, episodes.patientOf[i]!, exposures, placeOf[i]!, risks[i]!, width);
      if (placeOf[i]! & 1) addRow(scores, episodes.patientOf[i]!, centres, placeOf[i]! >> 1, -1, width);
    }
    return scores;
  }

  dispersion(): number {
    return 1;
  }

  /** For each event in order, the mean of the rows at risk, weighted by their risks. */
  private means(z: Float64Array, width: number): Float64Array {
    const { totals, ties, placeOf, risks } = this;
    const space = workspace();
    let event = ties.reduce((sum, count) => sum + count, 0);
    const means = space.doubles(event * width);
    space.scoped(() => {
      const sums = space.doubles((totals.length + 1) * width);
      addWeightedRows(sums, z, risks, placeOf);
      for (let s = ties.length - 1; s > 0; s--) {
        addRow(sums, 2 * s, sums, 2 * s + 1, 1, width);
        addRow(sums, 2 * s, sums, 2 * s + 2, 1, width);
        for (let l = ties[s]! - 1; l >= 0; l--) {
          const gone = l / ties[s]!;
          const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
          addRow(means, --event, sums, 2 * s, 1 / atRisk, width);
          if (l > 0) addRow(means, event, sums, 2 * s + 1, -gone / atRisk, width);
        }
      }
    });
    return means;
  }
}
