import { stayId } from "../../facts/details.js";
import { BIRTH_DATE, deletedBy, TIMELESS } from "../../facts/fact.js";
import { rowId } from "../../facts/row-id.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import { type Delivery, type Feed, NO_VALUES, NONE, type Values } from "../feed/feed.js";
import { identifierText } from "../feed/identifiers.js";
import { type MeasurementHeader, measurement, withDetails } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { isMissing } from "../values/missing.js";
import { justBefore, type RowChange, type RowDeletion } from "./envelopes/row-change.js";
import { type Cells, type ExpectedField, UNMAPPED } from "./fields.js";
import { RecordColumn } from "./record-column.js";
import { RowReader } from "./row-reader.js";
import type { TimeField } from "./time-field.js";
import { TimedColumns } from "./timed-columns.js";

/** Format `record`: a row holds many values of one patient. */
export class RecordReader extends RowReader {
  readonly numberSlots: readonly number[];
  private readonly columns: readonly RecordColumn[];
  /** The columns that take the row's time. */
  private readonly plain: readonly RecordColumn[];
  /** Scratch arrays for the current row. Each fact gets an exact-size copy, which is cheaper than growing a new array. */
  private readonly variables: number[] = [];
  private readonly read: number[] = [];
  private readonly timedColumns: TimedColumns;
  /** Whether a patient may have many rows with no encounter to tell them apart, one for each episode. */
  private readonly hasRowsByTime: boolean;

  constructor(feed: Feed) {
    super(feed);
    this.columns = feed.readers.map((reader) => new RecordColumn(reader, this.fields, feed));
    this.plain = this.columns.filter(({ at }) => at === UNMAPPED);
    this.timedColumns = new TimedColumns(
      feed,
      this.columns.filter(({ at }) => at !== UNMAPPED),
      this.fields,
    );
    const { anchor, episodes } = feed.config;
    this.hasRowsByTime =
      this.encounter === UNMAPPED && !feed.isTimeless && (anchor ?? episodes) !== undefined;
    this.numberSlots = this.columns.flatMap(({ reader, slots, isFlag }) =>
      isFlag || reader.variable.levels ? [] : slots,
    );
  }

  protected override get timeFields(): readonly TimeField[] {
    return [...super.timeFields, ...this.columns.flatMap(({ at, time }) => (at === UNMAPPED ? [] : time))];
  }

  /**
   * Variables' columns are expected only where there is one source, since otherwise another source may feed
   * them.
   */
  override expectedColumns(): ExpectedField[] {
    const { visitClass } = this.timedColumns;
    const fields = super.expectedColumns();
    if (visitClass !== UNMAPPED)
      fields.push({ setting: "fields.class", slots: [visitClass], isRequired: true });
    if (this.feed.config.sources.length > 1) return fields;
    const variables = this.columns.flatMap(({ reader: { variable }, slots, at, isFlag }) => {
      const setting = `variable ${variable.declaredAs}`;
      const value = {
        setting,
        slots: variable.from.includes(BIRTH_DATE) ? [...slots, this.birthDate] : slots,
      };
      if (at === UNMAPPED) return [value];
      return [{ setting, slots: [at] }, ...(isFlag ? [] : [value])];
    });
    return [...fields, ...variables];
  }

  readRow(cells: Cells, delivery: Delivery, sink: FactSink): void {
    const header = this.header(cells, delivery);
    if (!this.feed.isTimeless)
      header.time = this.feed.times.resolveRepeatedHour(
        this.eventTime(header.time),
        this.time.cellIn(cells),
        header,
        "",
      );
    if (header.encounter !== null) header.details = this.feed.sourceDetails;
    this.emit(cells, header, NONE, sink);
  }

  protected replaceRow(
    { after, before, isUpdate, revision }: RowChange,
    delivery: Delivery,
    sink: FactSink,
  ): void {
    const details = { ...this.feed.sourceDetails, revision };
    const header = { ...this.header(after, delivery), details };
    if (!this.feed.isTimeless) this.eventTime(header.time);
    const old = this.headerBefore(before, justBefore(delivery), details, header.known);
    const [id, oldId] = [this.idOf(header), old && this.idOf(old)];
    // An image with no time, as most databases send only the key, does not say which of a patient's rows it was.
    const isOldKnown = old !== null && (old.time !== null || !this.hasRowsByTime);
    if (isOldKnown && (this.hasMoved(old, header) || oldId !== id))
      this.emit(before!, { ...old, time: null }, [oldId!], sink);
    if (this.hasRowsByTime && isUpdate) {
      // State format 1 kept one row for each patient, so that row is withdrawn too.
      const lone = [rowId(this.feed.source.topic, null)];
      if (isOldKnown) sink.fact(measurement({ ...old, time: null }, null, lone, NO_VALUES));
      else header.details = { ...details, effect: "movesRow" };
    }
    this.emit(after, header, [id], sink);
  }

  deleteRow({ before }: RowDeletion, key: unknown, delivery: Delivery, sink: FactSink): void {
    const { feed } = this;
    const stamp = { ...delivery, issued: null };
    // A key that is plain text names the patient, unless the deleted row itself is given.
    const bareKey = before ? null : key;
    const patientCell = this.deletedCell(this.patient, before, key) ?? (isObject(key) ? null : bareKey);
    const encounter = feed.encounters.shared(this.deletedCell(this.encounter, before, key));
    if (encounter !== null && identifierText(patientCell, "patient") === null) {
      sink.fact({ kind: "deletion", ...stamp, id: stayId(feed.key, encounter) });
      return;
    }
    const patient = feed.patient(patientCell, before ? "The deleted row" : "The tombstone's key");
    const old = this.encounter === UNMAPPED ? null : this.headerBefore(before, delivery, undefined);
    if (encounter !== null) {
      const removal = deletedBy(stamp, stayId(feed.key, encounter));
      sink.fact({ kind: "measurement", origin: delivery.origin, patient, ...removal });
    } else if (old && old.time !== null) this.emit(before!, { ...old, time: null }, [this.idOf(old)], sink);
    else sink.fact({ kind: "erasure", ...stamp, patient });
  }

  /**
   * A cell of a deleted row, or of its key. PostgreSQL fills the columns outside the primary key with a
   * blank or a zero.
   */
  private deletedCell(slot: number, before: Cells | null, key: unknown): unknown {
    const keyed = isObject(key) ? this.fromKey(key, slot) : undefined;
    const cell = before?.[slot];
    const isPadding = cell === 0 && keyed !== 0 && key !== null;
    return isMissing(cell) || isPadding ? keyed : cell;
  }

  /** A row's identifier, which is the same for every image of the row, so that each replaces the last. */
  private idOf({ encounter, time }: MeasurementHeader): string {
    return rowId(this.feed.source.topic, encounter, this.hasRowsByTime ? time : null);
  }

  private emit(cells: Cells, header: MeasurementHeader, ids: readonly string[], sink: FactSink): void {
    const isWithdrawn = header.status === "withdrawn";
    const values = isWithdrawn ? NO_VALUES : this.values(cells, ids.length > 0, sink.counter);
    // A withdrawal under the code `TIMELESS` would also remove the values of other rows and tables.
    const isTimeless = this.feed.isTimeless && !(isWithdrawn && ids.length > 0);
    sink.fact(measurement(header, isTimeless ? TIMELESS : null, ids, values));
    const rest = header.details?.effect === "movesRow" ? withDetails(header, { effect: "none" }) : header;
    this.timedColumns.emit(cells, rest, ids[0], sink);
    if (this.birthDate === UNMAPPED) return;
    const birthIds = ids.map((id) => `${id} ${BIRTH_DATE}`);
    this.readBirthDate(isWithdrawn ? null : cells[this.birthDate], rest, sink, birthIds);
  }

  private values(cells: Cells, isImage: boolean, counter: IngestCounter): Values {
    const { plain, variables, read } = this;
    let count = 0;
    for (let i = 0; i < plain.length; i++) {
      const column = plain[i]!;
      const value = column.read(cells, counter);
      if (Number.isNaN(value) && !(isImage && column.isUnchanged(cells))) continue;
      variables[count] = column.index;
      read[count++] = value;
    }
    return { variables: variables.slice(0, count), values: read.slice(0, count) };
  }
}
