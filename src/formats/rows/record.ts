import { BIRTH_DATE } from "../../facts/fact.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import { type Delivery, type Feed, NO_VALUES, NONE, type Values } from "../feed.js";
import { identifierText } from "../identifiers.js";
import { isObject } from "../json.js";
import { type Heading, measurement } from "../measurement.js";
import { isMissing } from "../values/missing.js";
import type { VariableReader } from "../values/variable-reader.js";
import { UNMAPPED } from "./fields.js";
import { quantityIn } from "./quantity.js";
import { type Cells, justBefore, type Need, pastUpdates, RowReader } from "./row-reader.js";

interface Column {
  readonly reader: VariableReader;
  /** Of the names under `from`, the first with a usable value counts. */
  readonly slots: readonly number[];
}

function readCell(reader: VariableReader, cell: unknown, counter: IngestCounter): number {
  if (reader.variable.marker && isMissing(cell)) return Number.NaN;
  const quantity = quantityIn(cell);
  return quantity ? reader.read(quantity.value, counter, quantity) : reader.read(cell, counter);
}

/** Format `record`: a row holds many values of one patient. */
export class RecordReader extends RowReader {
  readonly numberSlots: readonly number[];
  private readonly columns: readonly Column[];

  constructor(feed: Feed) {
    super(feed);
    this.columns = feed.readers.map((reader) => ({
      reader,
      slots: reader.variable.from.filter((name) => name !== BIRTH_DATE).map((name) => this.slot(name)),
    }));
    this.numberSlots = this.columns.flatMap(({ reader, slots }) => (reader.variable.levels ? [] : slots));
  }

  override needs(): Need[] {
    const variables = this.columns.map(({ reader: { variable }, slots }) => ({
      setting: `variable ${variable.name}`,
      slots: variable.from.includes(BIRTH_DATE) ? [...slots, this.birthDate] : slots,
    }));
    return [...super.needs(), ...variables];
  }

  readRow(cells: Cells, delivery: Delivery, sink: FactSink): void {
    const heading = this.heading(cells, delivery);
    this.eventTime(heading.time);
    this.emit(cells, heading, NONE, sink);
  }

  protected replaceRow(after: Cells, before: Cells | null, delivery: Delivery, sink: FactSink): void {
    const heading = this.heading(after, delivery);
    this.eventTime(heading.time);
    const old = this.headingBefore(before, justBefore(delivery));
    if (old && (this.hasMoved(old, heading) || old.encounter !== heading.encounter)) {
      // A row that only changed its group keeps its identifier, and the withdrawal must lose to the new image.
      const sparesNewImage = old.patient !== heading.patient || old.encounter !== heading.encounter;
      this.emit(
        before!,
        { ...(sparesNewImage ? pastUpdates(old) : old), time: null },
        this.rowIds(old),
        sink,
      );
    }
    this.emit(after, heading, this.rowIds(heading), sink);
  }

  deleteRow(before: Cells | null, key: unknown, delivery: Delivery, sink: FactSink): void {
    const keyed = this.fromKey(key, this.patient);
    const named = before?.[this.patient];
    // Where the table's key is not the patient, PostgreSQL fills the other columns with blanks and zeros.
    const isNamed = identifierText(named, "patient") !== null && (named !== 0 || keyed === 0 || key === null);
    const place = before ? "The deleted row" : "The tombstone's key";
    const patient = this.feed.patient(isNamed ? named : before && !isObject(key) ? null : keyed, place);
    sink.fact({ kind: "erasure", ...delivery, issued: null, patient });
  }

  /** The same for every image of a row, so that each replaces the last. */
  private rowIds({ encounter }: Heading): readonly string[] {
    return [`${this.feed.source.topic} row ${encounter ?? ""}`];
  }

  private emit(cells: Cells, heading: Heading, ids: readonly string[], sink: FactSink): void {
    const isWithdrawn = heading.status === "withdrawn";
    sink.fact(measurement(heading, null, ids, isWithdrawn ? NO_VALUES : this.values(cells, sink.counter)));
    if (this.birthDate === UNMAPPED) return;
    const birthIds = ids.map((id) => `${id} ${BIRTH_DATE}`);
    this.readBirthDate(isWithdrawn ? null : cells[this.birthDate], heading, sink, birthIds);
  }

  private values(cells: Cells, counter: IngestCounter): Values {
    const variables: number[] = [];
    const values: number[] = [];
    for (const { reader, slots } of this.columns) {
      for (const slot of slots) {
        const cell = cells[slot];
        const value = cell === undefined || cell === null ? Number.NaN : readCell(reader, cell, counter);
        if (Number.isNaN(value)) continue;
        variables.push(reader.variable.index);
        values.push(value);
        break;
      }
    }
    return { variables, values };
  }
}
