import { Unusable } from "../../facts/dead-letter.js";
import type { Details, Revision } from "../../facts/details.js";
import { BIRTH_DATE, type Measurement } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { type Delivery, type Feed, NO_VALUES, NONE } from "../feed/feed.js";
import { matchedValues, unchangedValues } from "../feed/matched-values.js";
import { type MeasurementHeader, measurement } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { isBirthCode, splitCode } from "../meds.js";
import { detached } from "../text.js";
import type { CodeMatch } from "../values/code-table.js";
import { comparatorNamed } from "../values/comparator.js";
import { isMissing, isUnavailable } from "../values/missing.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { justBefore, type RowChange, type RowDeletion } from "./envelopes/row-change.js";
import { type Cells, type ExpectedField, UNMAPPED } from "./fields.js";
import { unitsIn } from "./quantity.js";
import { RowReader } from "./row-reader.js";

const COMPARATOR_FIELDS = ["comparator", "operator", "operator_concept_id"];

/** Format `result`: a row holds one value, named by its code. */
export class ResultReader extends RowReader {
  readonly numberSlots: readonly number[];
  private readonly code: number;
  private readonly value: number;
  private readonly unit: number;
  private readonly id: number;
  private readonly comparators: readonly number[];
  private readonly movableDetails: Details;

  constructor(feed: Feed) {
    super(feed);
    const names = feed.source.fields;
    this.code = this.slot(names.code);
    this.value = this.slot(names.value);
    // A field called `unit` is read even if unmapped, since ignoring it would leave values unconverted.
    this.unit = this.slot(names.unit ?? "unit");
    this.id = this.slot(names.id);
    this.comparators = (names.comparator ? [names.comparator] : COMPARATOR_FIELDS).map((name) =>
      this.slot(name),
    );
    this.movableDetails = { ...feed.sourceDetails, isMovable: true };
    this.numberSlots = [this.value];
  }

  override expectedColumns(): ExpectedField[] {
    const { value, unit, id, comparator } = this.feed.source.fields;
    // A table of diagnoses has codes and no values.
    const takesBareCodes = this.feed.readers.some((reader) => reader.countsCodes || reader.variable.marker);
    return [
      ...super.expectedColumns(),
      { setting: "fields.code", slots: [this.code], isRequired: true },
      { setting: "fields.value", slots: [this.value], isRequired: !takesBareCodes || value !== "value" },
      // A mapped unit is required, since without it values in other units would go unconverted.
      ...(unit === undefined ? [] : [{ setting: "fields.unit", slots: [this.unit], isRequired: true }]),
      ...(comparator === undefined ? [] : [{ setting: "fields.comparator", slots: this.comparators }]),
      ...(id === undefined ? [] : [{ setting: "fields.id", slots: [this.id] }]),
    ];
  }

  readRow(cells: Cells, delivery: Delivery, sink: FactSink, revision: Revision | null = null): void {
    const ids = this.ids(cells[this.id]);
    if (ids.length > 0 && isMissing(cells[this.patient]) && this.statusOf(cells) === "withdrawn") {
      sink.fact({ kind: "deletion", ...delivery, ...this.issueOf(cells), id: ids[0]! });
      return;
    }
    const header = this.header(cells, delivery);
    const code = this.codeOf(cells);
    const match = this.feed.codes.find(code);
    const isWithdrawn = header.status === "withdrawn";
    header.details = this.details(match, ids, revision);
    const isBirthEvent = !match && this.feed.ages.length > 0 && isBirthCode(code);
    if (isBirthEvent || (match && code === BIRTH_DATE)) {
      const isDatedByTime = isBirthEvent && isMissing(cells[this.value]);
      const born = isDatedByTime ? this.time.cellIn(cells) : cells[this.value];
      this.readBirthDate(isWithdrawn ? null : born, header, sink, ids);
      return;
    }
    const isByIdAlone = isWithdrawn && header.time === null && ids.length > 0;
    if (!isByIdAlone) header.time = this.timeOf(header);
    if (match && header.time !== null) {
      const { times } = this.feed;
      const cell = this.time.cellIn(cells);
      if (revision === null) header.time = times.resolveRepeatedHour(header.time, cell, header, code);
      if (match.readers[0]!.variable.marker) header.dateOnly ||= times.isDateOnly(cell, code);
    }
    // Only a correction or a new image of the row may replace a good value with none.
    const replaces = revision !== null || isWithdrawn || header.status === "corrected";

    if (match && !isWithdrawn) {
      const cell = cells[this.value];
      const values =
        revision && ids.length > 0 && isUnavailable(cell)
          ? unchangedValues(match)
          : matchedValues(match, cell, sink.counter, this.qualifiers(cells, code));
      const isNamed = replaces || values.values.length > 0;
      if (!isNamed) header.details = undefined;
      sink.fact(measurement(header, match.code, isNamed ? ids : NONE, values));
    } else if (match || (replaces && ids.length > 0)) {
      sink.fact(this.withdrawal(header, match, ids));
    }
    if (!match && !isWithdrawn) sink.counter.unknownCode(detached(code));
    if (this.birthDate !== UNMAPPED && !isWithdrawn)
      this.readBirthDate(cells[this.birthDate], { ...header, details: undefined }, sink);
  }

  protected override watchedFields(): ExpectedField[] {
    const convertsUnits = this.feed.config.variables.some(({ unit }) => unit !== undefined);
    return [
      ...super.watchedFields(),
      ...(convertsUnits ? [{ setting: "fields.unit", slots: [this.unit] }] : []),
    ];
  }

  /** The old image is withdrawn just before the new one is added, so that the withdrawal never removes the new one. */
  protected replaceRow(
    { after, before, isUpdate, revision }: RowChange,
    delivery: Delivery,
    sink: FactSink,
  ): void {
    const header = this.header(after, delivery);
    if (header.status !== "withdrawn") this.timeOf(header);
    // With no identifier and no old image, an update replaces the result that has the same code and time.
    const was = before && this.codeOf(before) !== "" ? before : isUpdate ? after : null;
    const old = this.headerBefore(was, justBefore(delivery), undefined, header.known);
    const match = old && this.feed.codes.find(this.codeOf(was!));
    if (old && match) {
      const ids = this.ids(was![this.id]);
      const isReplaced =
        ids.length > 0 && ids[0] === this.ids(after[this.id])[0] && !this.hasMoved(old, header);
      const isLeftAlone = ids.length === 0 && isUnavailable(after[this.value]);
      if (!isReplaced && !isLeftAlone)
        sink.fact(this.withdrawal({ ...old, details: this.details(match, ids, revision) }, match, ids));
    }
    this.readRow(after, delivery, sink, revision);
  }

  deleteRow({ before, revision }: RowDeletion, key: unknown, delivery: Delivery, sink: FactSink): void {
    const cells = before ?? (isObject(key) ? this.fields.pick(key) : null);
    const ids = this.id === UNMAPPED ? NONE : this.ids(cells?.[this.id] ?? this.fromKey(key, this.id));
    const old = this.headerBefore(cells, delivery, undefined);
    const code = cells ? this.codeOf(cells) : "";
    if (old && code !== "" && (old.time ?? old.issued) !== null) {
      const match = this.feed.codes.find(code);
      if (match)
        sink.fact(this.withdrawal({ ...old, details: this.details(match, ids, revision) }, match, ids));
    } else if (ids.length > 0) {
      sink.fact({ kind: "deletion", ...delivery, issued: null, id: ids[0]! });
    } else {
      // Debezium follows the delete of one result with a tombstone, whose key may be just the patient.
      throw new Unusable(
        "no_patient",
        "The delete or tombstone names no result: it needs the field mapped as id, or a patient, code and time. " +
          "On a result source it never erases a patient, which `sprime erase` does",
      );
    }
  }

  /** A result with no time takes that of its issue or its message, unless the source says that it is timeless. */
  private timeOf({ time, issued, delivery }: MeasurementHeader): number | null {
    if (time === null && this.feed.source.noTime === "timeless") return null;
    const fallback = time ?? issued ?? delivery.sent;
    if (fallback !== null) return this.eventTime(fallback);
    const advice =
      "If such results hold at any time, as a patient's sex does, set the source's noTime: timeless";
    throw new Unusable("no_time", `${this.timePlace} holds no event time. ${advice}`);
  }

  private withdrawal(
    header: MeasurementHeader,
    match: CodeMatch | null,
    ids: readonly string[],
  ): Measurement {
    const time = match ? (header.time ?? header.issued) : null;
    return measurement({ ...header, time, status: "withdrawn" }, match?.code ?? null, ids, NO_VALUES);
  }

  /** A result's identifier, prefixed with its source, since two tables may number their rows alike. */
  private ids(cell: unknown): readonly string[] {
    const id = cell === undefined ? null : this.feed.results.once(cell, `${this.feed.source.topic} `);
    return id === null ? NONE : [id];
  }

  private codeOf(cells: Cells): string {
    const cell = cells[this.code];
    return typeof cell === "string" || typeof cell === "number" ? String(cell).trim() : "";
  }

  /** A result's details. Most results need none, and most of the rest share one object. */
  private details(
    match: CodeMatch | null,
    ids: readonly string[],
    revision: Revision | null,
  ): Details | undefined {
    const sentAs = match?.sentAs ?? null;
    const plain = ids.length > 0 ? this.movableDetails : undefined;
    return sentAs === null && revision === null
      ? plain
      : { ...(plain ?? this.feed.sourceDetails), sentAs, revision };
  }

  private qualifiers(cells: Cells, code: string): Qualifiers | undefined {
    const answer = code.includes("//") && isMissing(cells[this.value]) ? splitCode(code)?.answer : undefined;
    if (answer !== undefined) return { answer };
    const [unit, comparator] = [cells[this.unit], this.comparatorOf(cells)];
    if (isMissing(unit)) return comparator === undefined ? undefined : { comparator };
    return { units: unitsIn(unit), comparator };
  }

  /** A result's `<` or `>`. In an unmapped field, anything but a sign is ignored, as it may be the operator's name. */
  private comparatorOf(cells: Cells): string | undefined {
    for (const slot of this.comparators) {
      if (isMissing(cells[slot])) continue;
      const text = String(cells[slot]).trim();
      const sign = comparatorNamed(text);
      if (sign || this.feed.source.fields.comparator !== undefined) return sign ?? text;
    }
    return undefined;
  }
}
