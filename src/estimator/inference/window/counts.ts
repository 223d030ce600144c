import { plural } from "../../../plural.js";
import { workspace } from "../../native/workspace.js";
import type { Scales } from "../../scales.js";
import type { Family } from "../../types.js";
import { loadRows, type SlotValues } from "../../window/loaded-rows.js";
import type { WindowRows } from "../../window/rows.js";
import type { RowWatcher } from "./change-tracker.js";
import { isFitted, type Outcomes, outcomeOf } from "./outcome-rows.js";
import { countBoth, type Presence } from "./presence.js";

/** The window may grow by this factor before the counts must be made anew. */
const ROOM = 1.25;

/**
 * Bit sets of the rows that have each column and each level, kept up to date as rows enter and leave.
 * assembly/window/counts.ts has the layouts.
 */
export class WindowCounts implements RowWatcher {
  readonly capacity: number;
  private readonly words: number;
  /** The index of each column's first bit set, then of the outcome's, and last the number of sets. */
  private readonly firstSet = [0];
  private readonly sets: Int32Array;
  private readonly rules: number[];
  private readonly tallies: Int32Array;

  constructor(
    private readonly scales: Scales,
    private readonly window: WindowRows,
    private readonly family: Family,
  ) {
    const { columns, features, firstFeature, observed } = scales;
    this.words = Math.ceil((ROOM * window.ids.length + 1) / 32);
    this.capacity = 32 * this.words;
    this.rules = [...columns.map(({ levels }) => levels), null].flatMap((levels, c) => {
      const first = this.firstSet[c]!;
      this.firstSet.push(first + 1 + (levels?.length ?? 2));
      if (levels) return [-Infinity, Infinity, Number.NaN, Number.NaN, first];
      if (!observed[c]) return [-Infinity, Infinity, 0, 1, first];
      const { floor, ceiling, least, greatest } = features[firstFeature[c]!]!;
      return [floor, ceiling, least, greatest, first];
    });
    this.sets = new Int32Array(this.firstSet.at(-1)! * this.words);
    this.tallies = new Int32Array(2 * (columns.length + 1));
    this.count(window, new Int32Array([...window.slots.values()]), 1);
  }

  /** How many rows have the column, whether they are fitted or not. */
  observedIn(column: number): number {
    return this.tallies[2 * column]!;
  }

  count(window: SlotValues & Outcomes, slots: Int32Array, sign: 1 | -1): void {
    const { family } = this;
    const space = workspace();
    space.scoped(() => {
      const outcomes = space.unsetDoubles(slots.length);
      for (let i = 0; i < slots.length; i++)
        outcomes[i] = isFitted(window, slots[i]!, family) ? outcomeOf(window, slots[i]!, family) : Number.NaN;
      const [sets, tallies] = [space.ints(this.sets), space.ints(this.tallies)];
      const episodes = [space.ints(slots).byteOffset, outcomes.byteOffset, sign, ...loadRows(window, slots)];
      const counts = [sets.byteOffset, this.words, tallies.byteOffset, space.doubles(this.rules).byteOffset];
      space.run("countRows", window.columns + 1, 0, [...counts, ...episodes]);
      this.sets.set(sets);
      this.tallies.set(tallies);
    });
  }

  /** The presence of each column among the fitted rows, followed by that of the outcome. */
  presences(): Presence[] {
    const { window, family, firstSet, words } = this;
    return firstSet.slice(0, -1).map((first, c) => {
      const [having, ...classes] = Array.from({ length: firstSet[c + 1]! - first }, (_, k) =>
        this.sets.subarray((first + k) * words, (first + k + 1) * words),
      );
      return {
        slots: having!,
        count: countBoth(having!, having!),
        classes,
        classCounts: classes.map((set) => countBoth(set, set)),
        valueAt: (slot) =>
          c < window.columns ? window.values[slot * window.columns + c]! : outcomeOf(window, slot, family),
      };
    });
  }

  /** Each warning names a column and gives a count. It quotes no value, as those are patient data. */
  outlierWarnings(): string[] {
    return this.scales.columns.flatMap(({ name }, c) =>
      this.tallies[2 * c + 1] === 0
        ? []
        : `wild-values: ${name} has ${plural(this.tallies[2 * c + 1]!, "value")} far from all its others, which the model fits as given, so check for errors or missing-value codes`,
    );
  }
}
