import { hashText } from "../random.js";
import { orderByHash } from "./hash-order.js";

export interface RowDetails {
  /** The row's patient. By default each row is a patient of its own. */
  readonly patient?: string | undefined;
  /** For Cox: the time to the event or to censoring. */
  readonly duration?: number | undefined;
}

/** The rows of a window as they were given. Each has a slot, which is used again once the row has left. */
export class WindowRows {
  readonly slots = new Map<string, number>();
  readonly ids: string[] = [];
  /** The hash of each row's id, which decides whether it is a donor. */
  readonly hashes: number[] = [];
  /** Each row's patient, and the hash of that id, which decides the fold. */
  readonly patientIds: string[] = [];
  readonly patientHashes: number[] = [];
  /** Each row's outcome, or NaN. For Cox: 0 is censored, 1 the event and 2 a competing one. */
  readonly outcomes: number[] = [];
  /** Each row's time at risk for Cox; otherwise NaN. */
  readonly durations: number[] = [];
  /** Covariates, slot by slot. */
  values = new Float64Array(0);
  /** Slots that hold no row. */
  readonly free: number[] = [];

  constructor(
    readonly columns: number,
    private readonly seed: number,
  ) {}

  add(id: string, x: Float64Array, y: number, details: RowDetails = {}): number {
    const slot = this.free.pop() ?? this.ids.length;
    if ((slot + 1) * this.columns > this.values.length) this.makeRoom(2 * (slot + 16));
    this.slots.set(id, slot);
    this.ids[slot] = id;
    this.hashes[slot] = hashText(this.seed, id);
    this.values.set(x, slot * this.columns);
    this.update(slot, y, details);
    return slot;
  }

  makeRoom(slots: number): void {
    if (slots * this.columns <= this.values.length) return;
    const grown = new Float64Array(slots * this.columns);
    grown.set(this.values);
    this.values = grown;
  }

  /** Sets the parts of a row that imputation does not see: its outcome, patient and duration. */
  update(slot: number, y: number, { patient, duration }: RowDetails): void {
    const id = this.ids[slot]!;
    this.patientIds[slot] = patient ?? id;
    this.patientHashes[slot] = (patient ?? id) === id ? this.hashes[slot]! : hashText(this.seed, patient!);
    this.outcomes[slot] = y;
    this.durations[slot] = duration ?? Number.NaN;
  }

  remove(slot: number): void {
    this.slots.delete(this.ids[slot]!);
    this.ids[slot] = "";
    this.patientIds[slot] = "";
    this.outcomes[slot] = Number.NaN;
    this.free.push(slot);
  }

  covariatesOf(slot: number): Float64Array {
    return this.values.subarray(slot * this.columns, (slot + 1) * this.columns);
  }

  hasCovariates(slot: number, x: Float64Array): boolean {
    return x.every((value, column) => Object.is(value, this.values[slot * this.columns + column]));
  }

  /** Sorts slots by hash, which is a random order that does not depend on the order of arrival. */
  inHashOrder(slots: Iterable<number>): Int32Array {
    const { hashes, ids } = this;
    const given = [...slots];
    const order = orderByHash(given.map((slot) => hashes[slot]!));
    for (let i = 0; i < order.length; i++) {
      const slot = given[order[i]!]!;
      let at = i;
      for (; at > 0 && hashes[order[at - 1]!] === hashes[slot] && ids[order[at - 1]!]! > ids[slot]!; at--) {
        order[at] = order[at - 1]!;
      }
      order[at] = slot;
    }
    return order;
  }
}
