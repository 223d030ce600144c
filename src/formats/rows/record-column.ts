import { BIRTH_DATE } from "../../facts/fact.js";
import type { IngestCounter } from "../../facts/sink.js";
import type { Feed } from "../feed/feed.js";
import { isMissing, isUnavailable } from "../values/missing.js";
import type { VariableReader } from "../values/variable-reader.js";
import { type Cells, type Fields, UNMAPPED } from "./fields.js";
import { quantityIn } from "./quantity.js";
import { TimeField } from "./time-field.js";

const NO = /^\s*(?:false|f|no|n)\s*$/i;
const ZERO = /^\s*0(?:[.,]0+)?\s*$/;
/** How many cells of a marker's column are checked for being times. */
const CELLS_WATCHED = 20;

/** Reads one variable from the cells of a `record`. */
export class RecordColumn {
  readonly index: number;
  /** The slots of the names under `from`. The first with a usable value counts. */
  readonly slots: readonly number[];
  /** The slot of the variable's own time, if it has one. */
  readonly at: number;
  readonly time: TimeField;
  /** Whether the column only says that something happened. */
  readonly isFlag: boolean;
  private cellsToWatch: number;

  constructor(
    readonly reader: VariableReader,
    fields: Fields,
    private readonly feed: Feed,
  ) {
    const { index, from, at, marker } = reader.variable;
    this.index = index;
    this.slots = from.filter((name) => name !== BIRTH_DATE).map((name) => fields.slot(name));
    this.time = new TimeField(at, fields, feed);
    this.at = this.time.slot;
    this.isFlag = marker || reader.countsCodes;
    const isRowTime = from.includes(feed.source.fields.time) && !feed.isTimeless;
    this.cellsToWatch = marker && at === undefined && !isRowTime ? CELLS_WATCHED : 0;
  }

  /** Returns the variable's value in this row, or NaN if it has no usable one. */
  read(cells: Cells, counter: IngestCounter): number {
    if (this.isFlag) return this.hasHappened(cells) ? 1 : Number.NaN;
    const first = cells[this.slots[0] ?? UNMAPPED];
    // Adding zero turns -0 into 0, as the reader does.
    return typeof first === "number" && this.reader.accepts(first) ? first + 0 : this.readAny(cells, counter);
  }

  private readAny(cells: Cells, counter: IngestCounter): number {
    for (const slot of this.slots) {
      const cell = cells[slot];
      if (cell === undefined || cell === null) continue;
      const quantity = quantityIn(cell);
      const value = quantity
        ? this.reader.read(quantity.value, counter, quantity)
        : this.reader.read(cell, counter);
      if (!Number.isNaN(value)) return value;
    }
    return Number.NaN;
  }

  /** Whether a change event left the column out because it had not changed. */
  isUnchanged(cells: Cells): boolean {
    return this.slots.some((slot) => isUnavailable(cells[slot]));
  }

  private hasHappened(cells: Cells): boolean {
    let isDenied = false;
    for (const slot of this.slots) {
      const cell = cells[slot];
      if (isMissing(cell)) continue;
      if (this.cellsToWatch > 0) this.watch(cell);
      if (!this.saysNo(String(cell))) return true;
      isDenied = true;
    }
    return !isDenied && !isMissing(cells[this.at]);
  }

  /** Whether a cell says that the event did not happen. For `take: count`, a 0 is one more value. */
  private saysNo(text: string): boolean {
    const { marker, take } = this.reader.variable;
    return NO.test(text) || (ZERO.test(text) && (marker || take !== "count"));
  }

  private watch(cell: unknown): void {
    this.cellsToWatch--;
    if (!this.feed.times.looksLikeTime(cell)) return;
    const { declaredAs, from } = this.reader.variable;
    this.feed.warn(
      `The marker ${declaredAs} is read from a column of times, but takes the time of its row. ` +
        `To give it the column's time, add "at: ${from[0]}"`,
    );
  }
}
