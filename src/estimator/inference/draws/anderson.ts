import { addRow, firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";

/** The steps that are remembered. With the latest residual they make rows of a width that the kernel takes. */
const MEMORY = 7;
/** A remembered step of which the newer ones leave less than this share is passed over. */
const NEGLIGIBLE = 1e-6;

/** Where a step led, and its residual, which is the way there. */
interface Stride {
  readonly to: Float64Array;
  readonly residual: Float64Array;
}

/**
 * Anderson's acceleration of an iteration that creeps toward its fixed point. Of the points to which the last few
 * steps led, it gives the blend whose residual should be least. It lives in the workspace.
 */
export class Anderson {
  /** How each step differed from the one before, the newest first. The last is room for the latest step itself. */
  private readonly strides: Stride[];
  private known = -1;

  constructor(private readonly length: number) {
    const space = workspace();
    this.strides = Array.from({ length: MEMORY + 1 }, () => ({
      to: space.doubles(length),
      residual: space.doubles(length),
    }));
  }

  forget(): void {
    this.known = -1;
  }

  /** Takes a step from `point` to `to`, and moves `point` to where the next should start. */
  advance(point: Float64Array, to: Float64Array): void {
    const { strides, length } = this;
    const [oldest, previous] = strides.splice(-2) as [Stride, Stride];
    oldest.to.set(to);
    oldest.residual.set(to);
    addRow(oldest.residual, 0, point, 0, -1, length);
    addRow(previous.to, 0, oldest.to, 0, -1, length);
    addRow(previous.residual, 0, oldest.residual, 0, -1, length);
    strides.unshift(previous);
    strides.push(oldest);
    this.known = Math.min(MEMORY, this.known + 1);
    point.set(to);
    for (const [a, weight] of this.weights().entries()) addRow(point, 0, strides[a]!.to, 0, -weight, length);
  }

  /** The regression of the latest residual on the remembered differences. */
  private weights(): number[] {
    const { strides, length } = this;
    const space = workspace();
    const used = firstNumbers(this.known);
    const width = MEMORY + 1;
    return space.scoped(() => {
      const products = space.doubles(width * width);
      for (const a of used) {
        for (const b of [...used.slice(a), MEMORY]) {
          const product = space.kernel.dot(
            strides[a]!.residual.byteOffset,
            strides[b]!.residual.byteOffset,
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
