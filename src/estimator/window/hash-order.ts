import { workspace } from "../native/workspace.js";

/** The positions of 32-bit hashes, from the least to the greatest. Equal ones keep their order. */
export function orderByHash(hashes: ArrayLike<number>): Int32Array {
  const space = workspace();
  return space.scoped(() => {
    const order = space.unsetInts(hashes.length);
    const scratch = space.reserve(1024 + 4 * hashes.length);
    space.kernel.orderByHash(order.byteOffset, scratch, space.ints(hashes).byteOffset, hashes.length);
    return order.slice();
  });
}
