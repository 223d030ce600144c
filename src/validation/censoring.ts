import { endOfTies, gather, sortedBy, sumOf } from "./columns.js";

export const [CENSORED, EVENT] = [0, 1];

/** A duration at which rows were lost. The rows before `end`, in order of duration, were followed no longer. */
interface LossTime {
  readonly start: number;
  readonly end: number;
  readonly lost: number;
  /** The rows that could have been lost then. An event at the same duration counts as having come first. */
  readonly atRisk: number;
}

/**
 * Weights each row whose outcome was seen by the inverse of its Kaplan–Meier chance of still being followed.
 * The weighted mean of the outcome is then the Aalen–Johansen estimate of the risk at the horizon.
 */
export class CensoringWeights {
  /** In the order of the rows given, and 0 for a row that was lost. */
  readonly weights: Float64Array;
  /** False if everyone still at risk was lost before the horizon, so that the risk then cannot be estimated. */
  readonly reachesHorizon: boolean;
  private readonly order: Uint32Array;
  private readonly losses: LossTime[] = [];

  constructor(duration: ArrayLike<number>, isLost: Uint8Array, rows: Uint32Array) {
    const durations = gather(duration, rows);
    this.order = sortedBy(durations);
    this.weights = new Float64Array(rows.length);
    const sorted = gather(durations, this.order);
    let followed = 1;
    for (let start = 0, end = 0; start < rows.length; start = end) {
      end = endOfTies(sorted, start);
      let lost = 0;
      for (let i = start; i < end; i++) {
        if (isLost[rows[this.order[i]!]!]) lost++;
        else this.weights[this.order[i]!] = 1 / followed;
      }
      if (lost === 0) continue;
      const atRisk = rows.length - end + lost;
      this.losses.push({ start, end, lost, atRisk });
      followed *= 1 - lost / atRisk;
    }
    this.reachesHorizon = followed > 0;
  }

  /** Adds to each row's influence on a weighted score the part that comes from estimating the weights. */
  adjust(influence: Float64Array): void {
    const { order, weights } = this;
    let later = sumOf(influence);
    let [compensator, next] = [0, 0];
    for (const { start, end, lost, atRisk } of this.losses) {
      for (let i = next; i < end; i++) later -= influence[order[i]!]!;
      const share = later / atRisk;
      for (let i = next; i < end; i++) {
        const isLostNow = i >= start && weights[order[i]!] === 0;
        influence[order[i]!]! += (isLostNow ? share * (1 - lost / atRisk) : 0) - compensator;
      }
      compensator += (share * lost) / atRisk;
      next = end;
    }
    for (let i = next; i < order.length; i++) influence[order[i]!]! -= compensator;
  }
}
