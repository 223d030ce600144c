/**
 * The share of the starting error that survives a step is a column's missing rate, plus this for rejected
 * proposals.
 */
const LAG = 0.1;
/** A chain runs until this share of its starting error is left. */
const LEFT = 0.05;
const MOST_STEPS = 8;
/**
 * Where steps are costly, only the first `wholeDraws` draws run a whole chain. The others stop once the
 * remaining error is `left` standard errors.
 */
const SPARING = { wholeDraws: 2, left: 0.2, fewestSteps: 2 };

/** The coefficients of the terms with gaps, in standard errors, before and after a chain of `steps` steps. */
export interface Chain {
  readonly start: readonly number[];
  readonly end: readonly number[];
  readonly steps: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const stepsToLeave = (share: number, lag: number): number => Math.ceil(Math.log(share) / Math.log(lag));

/** Decides how many steps `CoxChain` runs for each draw. */
export class ChainLength {
  readonly whole: number;
  private readonly lag: number;
  private readonly chains: Chain[] = [];

  /** `mostMissing` is the greatest share of a column that is missing. */
  constructor(mostMissing: number) {
    this.lag = Math.min(0.99, mostMissing + LAG);
    this.whole = Math.min(MOST_STEPS, stepsToLeave(LEFT, this.lag));
  }

  note(chain: Chain): void {
    this.chains.push(chain);
  }

  /**
   * The length of a shortened chain. It depends on how far the chains so far have moved the strongest effect,
   * plus one standard error of that move.
   */
  sparing(): number {
    const { chains, whole } = this;
    if (chains.length < SPARING.wholeDraws) return whole;
    const centre = chains[0]!.start.map((_, j) => sum(chains.map(({ start }) => start[j]!)) / chains.length);
    const size = Math.hypot(...centre);
    const scatters = chains.map(({ start }) =>
      sum(start.map((z, j) => ((z - centre[j]!) * centre[j]!) ** 2)),
    );
    const between = sum(scatters) / size ** 2 / (chains.length - 1);
    // Where covariates are seldom seen together, more of the information is missing than of any one column.
    const lag = Math.max(this.lag, between / (1 + between));
    const moves = chains.map(
      ({ start, end, steps }) =>
        sum(end.map((z, j) => (z - start[j]!) * centre[j]!)) / size / (1 - lag ** steps),
    );
    const move = Math.abs(sum(moves)) / chains.length + 1 / Math.sqrt(chains.length);
    const needed = stepsToLeave(SPARING.left / ((move * Math.max(...centre.map(Math.abs))) / size), lag);
    return Number.isNaN(needed) ? whole : Math.min(whole, Math.max(SPARING.fewestSteps, needed));
  }
}
