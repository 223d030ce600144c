import { plural } from "../../../plural.js";
import type { Patients } from "../../patients.js";
import type { Scales } from "../../scales.js";
import type { Family } from "../../types.js";
import { isFitted, outcomeOf } from "./episodes.js";
import type { EpisodeWatcher } from "./mirror.js";
import { countBoth, type Presence, type SlotSet } from "./presence.js";

/** A window may grow by so much under one census. */
const ROOM = 1.25;

/** One variable's sets of fitted episodes: those that have it, and those that have each of `marks`. */
interface Sets {
  readonly having: SlotSet;
  readonly classes: readonly SlotSet[];
  readonly marks: readonly number[];
  readonly hasLevels: boolean;
}

function mark({ having, classes, marks, hasLevels }: Sets, slot: number, value: number): void {
  having[slot >> 5]! |= 1 << slot;
  const own = hasLevels ? value : value === marks[0] ? 0 : value === marks[1] ? 1 : -1;
  if (own >= 0) classes[own]![slot >> 5]! |= 1 << slot;
}

/** Who in a window has what, kept up to date as episodes enter and leave. */
export class WindowCensus implements EpisodeWatcher {
  readonly capacity: number;
  /** By column, among all episodes. */
  readonly observed: Int32Array;
  private readonly wild: Int32Array;
  private readonly floors: Float64Array;
  private readonly ceilings: Float64Array;
  /** By column, and then for the outcome. */
  private readonly sets: readonly Sets[];

  constructor(
    private readonly scales: Scales,
    private readonly window: Patients,
    private readonly family: Family,
  ) {
    const { columns, features, firstFeature } = scales;
    const words = Math.ceil((ROOM * window.ids.length + 1) / 32);
    this.capacity = 32 * words;
    this.observed = new Int32Array(columns.length);
    this.wild = new Int32Array(columns.length);
    const numbers = columns.map(({ levels }, c) =>
      levels || !scales.observed[c] ? undefined : features[firstFeature[c]!],
    );
    this.floors = Float64Array.from(numbers, (feature) => feature?.floor ?? -Infinity);
    this.ceilings = Float64Array.from(numbers, (feature) => feature?.ceiling ?? Infinity);
    const setsOf = (marks: readonly number[], hasLevels: boolean): Sets => ({
      having: new Int32Array(words),
      classes: marks.map(() => new Int32Array(words)),
      marks,
      hasLevels,
    });
    this.sets = [
      ...columns.map(({ levels }, c) =>
        setsOf(
          levels ? [...levels.keys()] : [numbers[c]?.least ?? 0, numbers[c]?.greatest ?? 1],
          levels !== null,
        ),
      ),
      setsOf([0, 1], false),
    ];
    for (const slot of window.slots.values()) this.enter(slot, window.values);
  }

  enter(slot: number, values: Float64Array): void {
    const { sets, window, family } = this;
    const { columns } = window;
    this.count(slot, values, 1);
    if (!isFitted(window, slot, family)) return;
    for (let c = 0; c < columns; c++) {
      if (Number.isFinite(values[slot * columns + c])) mark(sets[c]!, slot, values[slot * columns + c]!);
    }
    mark(sets[columns]!, slot, outcomeOf(window, slot, family));
  }

  leave(slot: number, values: Float64Array): void {
    this.count(slot, values, -1);
    for (const { having, classes } of this.sets) {
      having[slot >> 5]! &= ~(1 << slot);
      for (const set of classes) set[slot >> 5]! &= ~(1 << slot);
    }
  }

  /** Of each column among the fitted episodes, and last of the outcome. */
  presences(): Presence[] {
    const { window, family } = this;
    return this.sets.map(({ having, classes }, c) => ({
      slots: having,
      count: countBoth(having, having),
      classes,
      classCounts: classes.map((set) => countBoth(set, set)),
      valueAt: (slot) =>
        c < window.columns ? window.values[slot * window.columns + c]! : outcomeOf(window, slot, family),
    }));
  }

  /** Each names a column and gives a count. The values themselves are patients'. */
  wildValueWarnings(): string[] {
    return this.scales.columns.flatMap(({ name }, c) =>
      this.wild[c] === 0
        ? []
        : `wild-values: ${name} has ${plural(this.wild[c]!, "value")} far from all its others, which the model fits as given, so check for errors or missing-value codes`,
    );
  }

  private count(slot: number, values: Float64Array, sign: number): void {
    const { observed, wild, floors, ceilings } = this;
    for (let c = 0; c < observed.length; c++) {
      const value = values[slot * observed.length + c]!;
      if (!Number.isFinite(value)) continue;
      observed[c]! += sign;
      if (value < floors[c]! || value > ceilings[c]!) wild[c]! += sign;
    }
  }
}
