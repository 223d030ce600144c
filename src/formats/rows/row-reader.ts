import { unlessUnusable } from "../../facts/dead-letter.js";
import { BIRTH_DATE, type Status } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { type Delivery, type Feed, NONE } from "../feed/feed.js";
import { type Heading, measurement } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { isMissing } from "../values/missing.js";
import { readStatus } from "../values/status.js";
import type { Change } from "./debezium.js";
import { FieldWatch } from "./field-watch.js";
import { Fields, UNMAPPED } from "./fields.js";
import { dayCount } from "./logical-types.js";

export type Cells = readonly unknown[];

/** A setting that names a column, met by any of the slots. Without a vital one, no row can be read. */
export interface Need {
  readonly setting: string;
  readonly slots: readonly number[];
  readonly isVital?: boolean;
}

/** Days from 1970 stay below this for centuries, and no epoch time of interest does. */
const MOST_DAYS = 200_000;

export function justBefore(delivery: Delivery): Delivery {
  return { ...delivery, position: delivery.position - 0.5 };
}

/**
 * Many tables leave the issued time alone when a row changes, so an update counts as issued this much
 * later. Of two such updates, the later message wins.
 */
const UPDATE_LEAD_MS = 1;

/** A withdrawal of a row's old image, which that image cannot outrank even if it came from an update. */
export function pastUpdates(old: Heading): Heading {
  return old.time === null || old.issued === null ? old : { ...old, issued: old.issued + UPDATE_LEAD_MS };
}

/** What the formats `record` and `result` share: rows of named fields, from a table, JSON or Avro. */
export abstract class RowReader {
  readonly fields: Fields;
  readonly patient: number;
  readonly time: number;
  readonly issued: number;
  readonly birthDate: number;
  protected readonly patientPlace: string;
  private readonly timePlace: string;
  private readonly timeName: string;
  private readonly encounter: number;
  private readonly status: number;
  private readonly labels: readonly number[];
  private watch: FieldWatch | undefined;

  constructor(protected readonly feed: Feed) {
    const names = feed.source.fields;
    this.fields = new Fields(/^(?:payload\.)?(?:after\.)?/.exec(names.patient)![0]);
    this.patient = this.slot(names.patient);
    this.time = this.slot(feed.isTimeless ? undefined : names.time);
    this.issued = this.slot(names.issued);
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
    return [this.time, this.issued, this.birthDate];
  }

  /** The columns that a table should have. */
  needs(): Need[] {
    const { names } = this.fields;
    const { issued, encounter, status, birthDate } = this.feed.source.fields;
    const mapped = Object.entries({ issued, encounter, status, birthDate }).filter(
      ([, name]) => name !== undefined && names.includes(name),
    );
    const times = this.feed.source.format === "result" ? [this.time, this.issued] : [this.time];
    const timed = [
      { setting: "fields.time", slots: times, isVital: true },
      { setting: "fields.time", slots: [this.time] },
      ...this.labels.map((slot) => ({ setting: "splitBy", slots: [slot] })),
    ];
    return [
      { setting: "fields.patient", slots: [this.patient], isVital: true },
      ...(this.feed.isTimeless ? [] : timed),
      ...mapped.map(([key, name]) => ({ setting: `fields.${key}`, slots: [this.slot(name)] })),
    ];
  }

  /** `warn` hears, once, of the mapped fields that none of the next rows has. */
  watchFields(warn: (warning: string) => void): void {
    this.feed.onWarning ??= warn;
    this.watch = new FieldWatch(this.expectedFields(), this.fields.names, warn);
  }

  abstract readRow(cells: Cells, delivery: Delivery, sink: FactSink): void;

  /** A row as it is now, in place of the whole row as it was. */
  protected abstract replaceRow(after: Cells, before: Cells | null, delivery: Delivery, sink: FactSink): void;

  /** A Debezium delete, or a tombstone, which has only its key. */
  abstract deleteRow(before: Cells | null, key: unknown, delivery: Delivery, sink: FactSink): void;

  readChange(change: Change, key: () => unknown, delivery: Delivery, sink: FactSink): void {
    const [before = null, after] = [change.before, change.after].map(
      (image) => image && this.withDates(this.fields.pick(image, this.fields.pick(change.envelope))),
    );
    if (!after) {
      this.deleteRow(before, before ? unlessUnusable(key) : key(), delivery, sink);
      return;
    }
    if (change.isUpdate) this.outrank(after, before);
    // A position in a file does not order two versions with one issued time, but a timestamp does.
    const sent = delivery.sent ?? (this.issued === UNMAPPED ? null : change.sent);
    this.replaceRow(after, before, { ...delivery, sent }, sink);
  }

  /** A variable that never comes is not among them, as its missing rate shows it. */
  protected expectedFields(): Need[] {
    return this.needs().filter(({ setting }) => setting.startsWith("fields."));
  }

  protected slot(name: string | undefined): number {
    return name === undefined ? UNMAPPED : this.fields.slot(name);
  }

  /** A key is the identifier itself, or a record that holds it under the same name as the value does. */
  protected fromKey(key: unknown, slot: number): unknown {
    return isObject(key) ? this.fields.pick(key)[slot] : key;
  }

  /** The event time is left unchecked, and null where the row has none. */
  protected heading(cells: Cells, delivery: Delivery): { -readonly [Key in keyof Heading]: Heading[Key] } {
    const { feed } = this;
    this.watch?.see(cells);
    return {
      delivery,
      patient: feed.patient(cells[this.patient], this.patientPlace),
      encounter: this.encounter === UNMAPPED ? null : feed.encounters.shared(cells[this.encounter]),
      labels: feed.labels(this.labels.length === 0 ? NONE : this.labels.map((slot) => cells[slot])),
      time: feed.time(cells[this.time], this.timeName),
      issued: this.issuedOf(cells),
      status: this.statusOf(cells),
    };
  }

  protected issuedOf(cells: Cells): number | null {
    return this.feed.time(cells[this.issued], "The issued time");
  }

  protected statusOf(cells: Cells): Status {
    return readStatus(cells[this.status]);
  }

  /** Whether a row now belongs to another patient or group, where its new image cannot replace the old. */
  protected hasMoved(old: Heading, now: Heading): boolean {
    const hasLeft = ([field, label]: [string, string]): boolean => now.labels[field] !== label;
    return old.patient !== now.patient || Object.entries(old.labels).some(hasLeft);
  }

  /** Null where the image is too sparse to say whose row it was, as most databases send only its key. */
  protected headingBefore(before: Cells | null, delivery: Delivery): Heading | null {
    return (
      before && unlessUnusable<Heading>(() => ({ ...this.heading(before, delivery), status: "withdrawn" }))
    );
  }

  protected eventTime(time: number | null): number {
    return this.feed.eventTime(time, this.timePlace);
  }

  protected readBirthDate(
    cell: unknown,
    heading: Heading,
    sink: FactSink,
    ids: readonly string[] = NONE,
  ): void {
    const born = this.feed.birthDate(cell, sink.counter);
    if (born.values.length === 0 && ids.length === 0) return;
    sink.fact(measurement({ ...heading, encounter: null, time: null }, BIRTH_DATE, ids, born));
  }

  /** With no event time, the issued time stands in for it and must not move. */
  private outrank(after: unknown[], before: Cells | null): void {
    if (isMissing(after[this.time])) return;
    const isReissued =
      before && !isMissing(before[this.issued]) && after[this.issued] !== before[this.issued];
    const issued = isReissued ? null : this.issuedOf(after);
    if (issued !== null) after[this.issued] = { epochMs: issued + UPDATE_LEAD_MS };
  }

  /** Without its schema, a Debezium date is a bare count of days. */
  private withDates(cells: unknown[]): unknown[] {
    if (this.feed.source.timeUnit !== undefined) return cells;
    for (const slot of this.timeSlots) {
      const cell = cells[slot];
      if (typeof cell === "number" && Math.abs(cell) < MOST_DAYS) cells[slot] = dayCount(cell);
    }
    return cells;
  }
}
