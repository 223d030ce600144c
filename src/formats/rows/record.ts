import { BIRTH_DATE, TIMELESS } from "../../facts/fact.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import { type Delivery, type Feed, NO_VALUES, NONE, type Values } from "../feed/feed.js";
import { identifierText } from "../feed/identifiers.js";
import { type Heading, measurement } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { UNMAPPED } from "./fields.js";
import { OwnTimes } from "./own-times.js";
import { RecordColumn } from "./record-column.js";
import { type Cells, justBefore, type Need, pastUpdates, RowReader } from "./row-reader.js";

/** Format `record`: a row holds many values of one patient. */
export class RecordReader extends RowReader {
  readonly numberSlots: readonly number[];
  private readonly columns: readonly RecordColumn[];
  /** The columns that take the row's time. */
  private readonly plain: readonly RecordColumn[];
  private readonly ownTimes: OwnTimes;

  constructor(feed: Feed) {
    super(feed);
    this.columns = feed.readers.map((reader) => new RecordColumn(reader, this.fields, feed));
    this.plain = this.columns.filter(({ at }) => at === UNMAPPED);
    this.ownTimes = new OwnTimes(
      feed,
      this.columns.filter(({ at }) => at !== UNMAPPED),
    );
    this.numberSlots = this.columns.flatMap(({ reader, slots, isFlag }) =>
      isFlag || reader.variable.levels ? [] : slots,
    );
  }

  override get timeSlots(): readonly number[] {
    return [...super.timeSlots, ...this.columns.flatMap(({ at }) => (at === UNMAPPED ? [] : at))];
  }

  /** Among several sources, any variable may be another's to feed. */
  override needs(): Need[] {
    if (this.feed.config.sources.length > 1) return super.needs();
    const variables = this.columns.flatMap(({ reader: { variable }, slots, at, isFlag }) => {
      const setting = `variable ${variable.declaredAs}`;
      const value = {
        setting,
        slots: variable.from.includes(BIRTH_DATE) ? [...slots, this.birthDate] : slots,
      };
      if (at === UNMAPPED) return [value];
      return [{ setting, slots: [at] }, ...(isFlag ? [] : [value])];
    });
    return [...super.needs(), ...variables];
  }

  readRow(cells: Cells, delivery: Delivery, sink: FactSink): void {
    const heading = this.heading(cells, delivery);
    if (!this.feed.isTimeless) this.eventTime(heading.time);
    this.emit(cells, heading, NONE, sink);
  }

  protected replaceRow(after: Cells, before: Cells | null, delivery: Delivery, sink: FactSink): void {
    const heading = this.heading(after, delivery);
    if (!this.feed.isTimeless) this.eventTime(heading.time);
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
    const values = isWithdrawn ? NO_VALUES : this.values(cells, sink.counter);
    sink.fact(measurement(heading, this.feed.isTimeless ? TIMELESS : null, ids, values));
    this.ownTimes.emit(cells, heading, ids[0], sink);
    if (this.birthDate === UNMAPPED) return;
    const birthIds = ids.map((id) => `${id} ${BIRTH_DATE}`);
    this.readBirthDate(isWithdrawn ? null : cells[this.birthDate], heading, sink, birthIds);
  }

  private values(cells: Cells, counter: IngestCounter): Values {
    const variables: number[] = [];
    const values: number[] = [];
    for (const column of this.plain) {
      const value = column.read(cells, counter);
      if (Number.isNaN(value)) continue;
      variables.push(column.reader.variable.index);
      values.push(value);
    }
    return { variables, values };
  }
}
