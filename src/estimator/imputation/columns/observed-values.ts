import { workspace } from "../../native/workspace.js";
import { loadRows, type SlotValues } from "../../window/loaded-rows.js";

/** How many columns are gathered in one pass. A row's numbers share cache lines, and the rows come in random order. */
const GATHERED = 16;

/** Calls `visit` with each column's observed values. They are in the workspace, and last only for the call. */
export function visitColumns(
  window: SlotValues,
  slots: Int32Array,
  visit: (values: Float64Array, column: number) => void,
): void {
  const space = workspace();
  space.scoped(() => {
    const episodes = loadRows(window, slots);
    const runs = space.unsetDoubles(GATHERED * slots.length);
    for (let first = 0; first < window.columns; first += GATHERED) {
      const lengths = space.ints(Math.min(GATHERED, window.columns - first));
      space.kernel.gatherColumns(runs.byteOffset, lengths.byteOffset, first, lengths.length, ...episodes);
      for (const [c, length] of lengths.entries())
        visit(runs.subarray(c * slots.length, c * slots.length + length), first + c);
    }
  });
}
