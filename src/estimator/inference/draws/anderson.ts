import { addRow, firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";

/**
 * How many past steps are kept. With the latest residual that makes 8, a row width that WebAssembly accepts.
 */
const MEMORY = 7;
/** A past step is ignored if the newer ones explain all but this share of it. */
const NEGLIGIBLE = 1e-6;

/** The point that a step reached, and its residual: that point less the one it started from. */
interface Iterate {
  readonly to: Float64Array;
  readonly residual: Float64Array;
}

/**
 * Anderson acceleration of a slow fixed-point iteration. It combines the points that the last few steps
 * reached so as to minimise the residual. Its arrays are in the workspace.
 */
export class Anderson {
  /** The differences between successive steps, newest first. The last entry holds the latest step itself. */
  private readonly history: Iterate[];
  private known = -1;

  constructor(private readonly length: number) {
    const space = workspace();
    this.history = Array.from({ length: MEMORY + 1 }, () => ({
      to: space.doubles(length),
      residual: space.doubles(length),
    }));
  }

  forget(): void {
    this.known = -1;
  }

  /** Takes a step from `point` to `to`, and moves `point` to where the next should start. */
  advance(point: Float64Array, to: Float64Array): void {
    const { history, length } = this;
    const [oldest, previous] = history.splice(-2) as [Iterate, Iterate];
    oldest.to.set(to);
    oldest.residual.set(to);
    addRow(oldest.residual, 0, point, 0, -1, length);
    addRow(previous.to, 0, oldest.to, 0, -1, length);
    addRow(previous.residual, 0, oldest.residual, 0, -1, length);
    history.unshift(previous);
    history.push(oldest);
    this.known = Math.min(MEMORY, this.known + 1);
    point.set(to);
    for (const [a, weight] of this.weights().entries()) addRow(point, 0, history[a]!.to, 0, -weight, length);
  }

  /** The regression of the latest residual on the remembered differences. */
  private weights(): number[] {
    const { history, length } = this;
    const space = workspace();
    const used = firstNumbers(this.known);
    const width = MEMORY + 1;
    return space.scoped(() => {
      const products = space.doubles(width * width);
      for (const a of used) {
        for (const b of [...used.slice(a), MEMORY]) {
          const product = space.kernel.dot(
            history[a]!.residual.byteOffset,
            history[b]!.residual.byteOffset,
            length,
          );
          products[a * width + b] = products[b * width + a] = product;
        }
      }
      const passed = sweep(products, width, used, NEGLIGIBLE);
      return used.map((a) => (passed.includes(a) ? 0 : products[a * width + MEMORY]!));
    });
  }
}
