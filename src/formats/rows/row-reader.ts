import { unlessUnusable } from "../../facts/dead-letter.js";
import type { Details } from "../../facts/details.js";
import { BIRTH_DATE, type Status } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { type Delivery, type Feed, NONE } from "../feed/feed.js";
import { type MeasurementHeader, measurement } from "../feed/measurement.js";
import { isObject, type JsonObject } from "../json.js";
import { readStatus } from "../values/status.js";
import { isDebeziumField, readChange } from "./envelopes/debezium.js";
import { filledIn, type RowChange, type RowDeletion, withDates } from "./envelopes/row-change.js";
import { type Cells, type ExpectedField, Fields, UNMAPPED } from "./fields.js";
import { MissingFieldCheck } from "./missing-fields.js";
import { TimeField } from "./time-field.js";

const ISSUED_NAME = "The issued time";

/** What the formats `record` and `result` share: rows of named fields, from a table, JSON or Avro. */
export abstract class RowReader {
  readonly fields: Fields;
  readonly patient: number;
  protected readonly time: TimeField;
  private readonly issued: TimeField;
  readonly birthDate: number;
  protected readonly patientPlace: string;
  protected readonly timePlace: string;
  private readonly timeName: string;
  protected readonly encounter: number;
  private readonly status: number;
  private readonly labels: readonly number[];
  private watch: MissingFieldCheck | undefined;

  constructor(protected readonly feed: Feed) {
    const names = feed.source.fields;
    this.fields = new Fields(/^(?:payload\.)?(?:after\.)?/.exec(names.patient)![0]);
    this.patient = this.slot(names.patient);
    this.time = new TimeField(feed.isTimeless ? undefined : names.time, this.fields, feed);
    this.issued = new TimeField(names.issued, this.fields, feed);
    this.encounter = this.slot(feed.isTimeless ? undefined : names.encounter);
    this.status = this.slot(names.status);
    this.birthDate = this.slot(feed.ages.length > 0 ? (names.birthDate ?? BIRTH_DATE) : undefined);
    this.labels = feed.splitFields.map((name) => this.slot(name));
    this.patientPlace = `The field "${names.patient}"`;
    this.timePlace = `The field "${names.time}"`;
    this.timeName = `The time in "${names.time}"`;
  }

  /** The slots that hold numbers. */
  abstract readonly numberSlots: readonly number[];

  /** The slots that hold times. */
  get timeSlots(): readonly number[] {
    return [...this.timeFields.flatMap(({ slot, dateSlot }) => [slot, dateSlot]), this.birthDate];
  }

  protected get timeFields(): readonly TimeField[] {
    return [this.time, this.issued];
  }

  /** The columns that a table should have. */
  expectedColumns(): ExpectedField[] {
    const { names } = this.fields;
    const { issued, encounter, status, birthDate } = this.feed.source.fields;
    const mapped = Object.entries({ issued, encounter, status, birthDate }).filter(
      ([, name]) => name !== undefined && names.includes(name),
    );
    const times =
      this.feed.source.format === "result" ? [this.time.slot, this.issued.slot] : [this.time.slot];
    const timed = [
      { setting: "fields.time", slots: times, isRequired: true },
      { setting: "fields.time", slots: [this.time.slot] },
      ...this.labels.map((slot) => ({ setting: "splitBy", slots: [slot] })),
    ];
    return [
      { setting: "fields.patient", slots: [this.patient], isRequired: true },
      ...(this.feed.isTimeless ? [] : timed),
      ...mapped.map(([key, name]) => ({ setting: `fields.${key}`, slots: [this.slot(name)] })),
      ...this.timeFields
        .filter(({ isMapped }) => isMapped)
        .map(({ timeOfDaySlot }) => ({ setting: "fields.timeOfDay", slots: [timeOfDaySlot] })),
    ];
  }

  /** Watches the next rows, and warns once of the mapped fields that none of them has. */
  watchFields(warn: (warning: string) => void): void {
    this.feed.onWarning ??= warn;
    this.watch = new MissingFieldCheck(this.watchedFields(), this.fields.names, warn);
  }

  abstract readRow(cells: Cells, delivery: Delivery, sink: FactSink): void;

  /** Reads a change event whose new image replaces the whole row. */
  protected abstract replaceRow(change: RowChange, delivery: Delivery, sink: FactSink): void;

  abstract deleteRow(deletion: RowDeletion, key: unknown, delivery: Delivery, sink: FactSink): void;

  /** Reads a JSON object or an Avro record. `isTyped` says that a schema has already decoded its dates. */
  readMessage(
    message: JsonObject,
    isTyped: boolean,
    key: () => unknown,
    delivery: Delivery,
    sink: FactSink,
  ): void {
    const change = readChange(message);
    const isBare = !isTyped && (change !== null || Object.keys(message).some(isDebeziumField));
    const cellsOf = (image: JsonObject): Cells => {
      const cells = this.fields.pick(image, change ? this.fields.pick(change.envelope) : undefined);
      return isBare ? withDates(cells, this.feed.source.timeUnit ? [this.birthDate] : this.timeSlots) : cells;
    };
    if (!change) {
      this.readRow(cellsOf(message), delivery, sink);
      return;
    }
    const { isUpdate, revision } = change;
    const before = change.before && cellsOf(change.before);
    const after = change.after && filledIn(cellsOf(change.after), before);
    if (after) this.replaceRow({ before, after, isUpdate, revision }, delivery, sink);
    else this.deleteRow({ before, revision }, before ? unlessUnusable(key) : key(), delivery, sink);
  }

  /**
   * The fields to warn of if no message has them. Variables are left out, since an absent one shows in its
   * missing rate.
   */
  protected watchedFields(): ExpectedField[] {
    return this.expectedColumns().filter(({ setting }) => setting.startsWith("fields."));
  }

  protected slot(name: string | undefined): number {
    return name === undefined ? UNMAPPED : this.fields.slot(name);
  }

  /** Reads a field from a message's key, which is either the identifier itself or a record that holds it. */
  protected fromKey(key: unknown, slot: number): unknown {
    return isObject(key) ? this.fields.pick(key)[slot] : key;
  }

  /** Reads the fields that a row's facts share. The event time is not yet checked, and is null where the row has none. */
  protected header(
    cells: Cells,
    delivery: Delivery,
  ): { -readonly [Key in keyof MeasurementHeader]: MeasurementHeader[Key] } {
    const { feed } = this;
    this.watch?.see(cells);
    const patient = feed.patient(cells[this.patient], this.patientPlace);
    const [timeCell, issuedCell] = [this.time.cellIn(cells), this.issued.cellIn(cells)];
    const time = feed.times.read(timeCell, this.timeName);
    const issued = feed.times.read(issuedCell, ISSUED_NAME);
    return {
      delivery,
      patient,
      encounter: this.encounter === UNMAPPED ? null : feed.encounters.shared(cells[this.encounter]),
      labels: feed.labels(this.labels.length === 0 ? NONE : this.labels.map((slot) => cells[slot])),
      time,
      dateOnly: time !== null && feed.times.reader.isDateOnly(timeCell),
      issued,
      known: feed.times.known(issued, issuedCell, patient, time),
      status: this.statusOf(cells),
      details: undefined,
    };
  }

  /** The time of issue of a row that names no patient. */
  protected issueOf(cells: Cells): Pick<MeasurementHeader, "issued" | "known"> {
    const cell = this.issued.cellIn(cells);
    const issued = this.feed.times.read(cell, ISSUED_NAME);
    return { issued, known: this.feed.times.known(issued, cell, null, null) ?? undefined };
  }

  protected statusOf(cells: Cells): Status {
    return readStatus(cells[this.status]);
  }

  /** Whether a row now belongs to another patient or group, where its new image cannot replace the old. */
  protected hasMoved(old: MeasurementHeader, now: MeasurementHeader): boolean {
    const hasLeft = ([field, label]: [string, string]): boolean => now.labels[field] !== label;
    return old.patient !== now.patient || Object.entries(old.labels).some(hasLeft);
  }

  /**
   * The header that withdraws a row's old image. Null where that image names no patient, as most databases
   * send only the key.
   */
  protected headerBefore(
    before: Cells | null,
    delivery: Delivery,
    details: Details | undefined,
    known: MeasurementHeader["known"] = null,
  ): MeasurementHeader | null {
    return (
      before &&
      unlessUnusable<MeasurementHeader>(() => ({
        ...this.header(before, delivery),
        status: "withdrawn",
        details,
        known,
      }))
    );
  }

  protected eventTime(time: number | null): number {
    return this.feed.times.checked(time, this.timePlace);
  }

  protected readBirthDate(
    cell: unknown,
    header: MeasurementHeader,
    sink: FactSink,
    ids: readonly string[] = NONE,
  ): void {
    const born = this.feed.birthDate(cell, header.time, sink.counter);
    if (born.values.length === 0 && ids.length === 0) return;
    const details = ids.length > 0 || header.details?.revision ? header.details : undefined;
    sink.fact(measurement({ ...header, encounter: null, time: null, details }, BIRTH_DATE, ids, born));
  }
}
