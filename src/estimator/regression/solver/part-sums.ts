import { BATCH } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { PARTS } from "../likelihood/likelihood.js";

/** Room in the workspace for a square matrix for each part, all zeros. */
export const roomForParts = (width: number): Float64Array => workspace().doubles(PARTS * width * width);

/** Adds ZᵀWZ of each part's rows to the lower triangle of its matrix in `room`. Without weights, it adds ZᵀZ. */
export function addByPart(
  room: Float64Array,
  z: Float64Array,
  width: number,
  parts: Int32Array,
  weights?: Float64Array,
): void {
  const args = [
    room.byteOffset,
    z.byteOffset,
    parts.byteOffset,
    parts.length,
    width,
    weights?.byteOffset ?? 0,
  ];
  workspace().run("addPartGram", PARTS, BATCH * width, args);
}

/** Each part's whole matrix, once all rows have been added. */
export function sumsOfParts(room: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: PARTS }, (_, part) => {
    const gram = room.subarray(part * width * width, (part + 1) * width * width);
    workspace().kernel.mirrorLower(gram.byteOffset, width);
    return gram;
  });
}

/** The sums of several parts together, in the workspace. */
export function pooled(sums: readonly Float64Array[]): Float64Array {
  const space = workspace();
  const total = space.doubles(sums[0]!.length);
  for (const part of sums) space.kernel.addScaled(total.byteOffset, part.byteOffset, 1, total.length);
  return total;
}
