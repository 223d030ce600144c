/** A set of a window's slots, a bit for each. */
export type SlotSet = Int32Array;

/** The fitted rows that have a variable, and among them the rows in each of its `classes`. */
export interface Presence {
  readonly slots: SlotSet;
  readonly count: number;
  /**
   * The rows at each level. For a number, the rows at its least and its greatest value, which tell how much a
   * 0/1 column varies.
   */
  readonly classes: readonly SlotSet[];
  readonly classCounts: readonly number[];
  readonly valueAt: (slot: number) => number;
}

export function countBoth(a: SlotSet, b: SlotSet): number {
  let count = 0;
  for (let word = 0; word < a.length; word++) {
    let bits = a[word]! & b[word]!;
    bits -= (bits >>> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** The presence of the indicator `NAME:measured`, which every row has. */
export function measuredPresence({ slots, count }: Presence, everyone: Presence): Presence {
  return {
    ...everyone,
    classes: [everyone.slots.map((word, at) => word & ~slots[at]!), slots],
    classCounts: [everyone.count - count, count],
    valueAt: (slot) => (slots[slot >> 5]! >>> slot) & 1,
  };
}

function isConstant({ slots, valueAt }: Presence, among: SlotSet): boolean {
  let first: number | undefined;
  for (let word = 0; word < slots.length; word++) {
    for (let bits = slots[word]! & among[word]!; bits !== 0; bits &= bits - 1) {
      const value = valueAt(32 * word + 31 - Math.clz32(bits & -bits));
      first ??= value;
      if (value !== first) return false;
    }
  }
  return true;
}

/**
 * How many rows lie outside the commonest class, of the `together` rows in `among` that have the variable.
 * Returns 0 if the variable is constant there.
 */
export function variation(presence: Presence, among = presence.slots, together = presence.count): number {
  if (isConstant(presence, among)) return 0;
  // A class of a few episodes, such as a measurement's least value, is not worth counting.
  const common = presence.classes.filter((_, at) => presence.classCounts[at]! > together / 16);
  return together - Math.max(0, ...common.map((set) => countBoth(set, among)));
}
