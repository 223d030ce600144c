import { hashText } from "./random.js";

/** The patients of a window as they came, each in a slot that is used again once they have left. */
export class Patients {
  readonly slots = new Map<string, number>();
  readonly ids: string[] = [];
  /** Decides a patient's fold and whether they are a donor. */
  readonly hashes: number[] = [];
  readonly outcomes: number[] = [];
  /** Covariates, slot by slot. */
  values = new Float64Array(0);
  private readonly free: number[] = [];

  constructor(
    readonly columns: number,
    private readonly seed: number,
  ) {}

  add(id: string, x: Float64Array, y: number): number {
    const slot = this.free.pop() ?? this.ids.length;
    if ((slot + 1) * this.columns > this.values.length) {
      const grown = new Float64Array(2 * (slot + 16) * this.columns);
      grown.set(this.values);
      this.values = grown;
    }
    this.slots.set(id, slot);
    this.ids[slot] = id;
    this.hashes[slot] = hashText(this.seed, id);
    this.outcomes[slot] = y;
    this.values.set(x, slot * this.columns);
    return slot;
  }

  remove(slot: number): void {
    this.slots.delete(this.ids[slot]!);
    this.ids[slot] = "";
    this.outcomes[slot] = Number.NaN;
    this.free.push(slot);
  }

  hasCovariates(slot: number, x: Float64Array): boolean {
    return x.every((value, column) => Object.is(value, this.values[slot * this.columns + column]));
  }

  /** By hash: a random order that owes nothing to the order of arrival. */
  inHashOrder(slots: Iterable<number>): Int32Array {
    const { hashes, ids } = this;
    // A hash and a slot fit one double, and sorting plain numbers is several times quicker.
    const SLOTS = 2 ** 21;
    const keys = new Float64Array([...slots]).map((slot) => hashes[slot]! * SLOTS + slot).sort();
    const order = new Int32Array(keys.length);
    for (let i = 0; i < keys.length; i++) {
      const slot = keys[i]! - Math.floor(keys[i]! / SLOTS) * SLOTS;
      let at = i;
      for (; at > 0 && hashes[order[at - 1]!] === hashes[slot] && ids[order[at - 1]!]! > ids[slot]!; at--) {
        order[at] = order[at - 1]!;
      }
      order[at] = slot;
    }
    return order;
  }
}
