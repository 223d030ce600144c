import type { PathPoint } from "./path.js";

/** The coarse pass over a grid takes every fourth λ. */
const STRIDE = 4;
/** A λ is accepted as the best once this many on each side of it are worse. */
const MARGIN = 2;
/** A loss this far above the best, in log likelihood, and rising, will not come down again. */
const HOPELESS = 10;

const totalLoss = ({ folds }: PathPoint): number => folds.reduce((sum, { loss }) => sum + loss, 0);

/** Finds the best λ of a grid, largest first, while cross-validating as few as it can. */
export class LambdaSearch {
  private readonly points = new Map<number, PathPoint>();

  constructor(
    private readonly grid: readonly number[],
    private readonly crossValidate: (lambda: number) => PathPoint,
  ) {}

  at(step: number): PathPoint {
    if (!this.points.has(step)) this.points.set(step, this.crossValidate(this.grid[step]!));
    return this.points.get(step)!;
  }

  /** Returns the step with the least loss, from a coarse pass over the grid and then a local search. */
  searchWholeGrid(): number {
    let best = 0;
    for (let step = 0; step < this.grid.length; step += STRIDE) {
      if (this.beats(step, best)) best = step;
      if (
        step > best + STRIDE &&
        this.loss(step) > Math.max(this.loss(best) + HOPELESS, this.loss(step - STRIDE))
      )
        break;
    }
    return this.descendFrom(best);
  }

  /** The nearest step that beats its neighbours. */
  descendFrom(start: number): number {
    let best = start;
    for (let centre = -1; centre !== best; ) {
      centre = best;
      for (let offset = 0; offset <= MARGIN && centre === best; offset++) {
        for (const step of [centre - offset, centre + offset]) {
          if (step >= 0 && step < this.grid.length && this.beats(step, best)) best = step;
        }
      }
    }
    return best;
  }

  /** The largest λ whose loss is within one standard error of the best. `sizes` weighs the folds. */
  withinStandardError(best: number, sizes: readonly number[]): number {
    const total = sizes.reduce((sum, size) => sum + size, 0);
    const mean = this.loss(best) / total;
    const held = this.at(best).folds.flatMap(({ loss }, fold) =>
      sizes[fold]! > 0 ? [sizes[fold]! * (loss / sizes[fold]! - mean) ** 2] : [],
    );
    const scatter = held.reduce((sum, value) => sum + value, 0);
    const limit = this.loss(best) + Math.sqrt((total * scatter) / Math.max(1, held.length - 1));
    let step = best;
    for (let stride = STRIDE; stride >= 1; stride /= 2) {
      while (step >= stride && this.loss(step - stride) <= limit) step -= stride;
    }
    return step;
  }

  private loss(step: number): number {
    return totalLoss(this.at(step));
  }

  private beats(step: number, other: number): boolean {
    return this.loss(step) < this.loss(other) - 1e-9;
  }
}
