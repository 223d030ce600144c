import { Unusable } from "../../facts/dead-letter.js";
import { BIRTH_DATE, type Measurement } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { claimValues } from "../feed/claim-values.js";
import { type Delivery, type Feed, NO_VALUES, NONE } from "../feed/feed.js";
import { type Heading, measurement } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { detached } from "../text.js";
import type { Claim } from "../values/code-table.js";
import { isMissing } from "../values/missing.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { UNMAPPED } from "./fields.js";
import { unitsIn } from "./quantity.js";
import { type Cells, justBefore, type Need, pastUpdates, RowReader } from "./row-reader.js";

/** Format `result`: a row holds one value, named by its code. */
export class ResultReader extends RowReader {
  readonly numberSlots: readonly number[];
  private readonly code: number;
  private readonly value: number;
  private readonly unit: number;
  private readonly id: number;

  constructor(feed: Feed) {
    super(feed);
    const names = feed.source.fields;
    this.code = this.slot(names.code);
    this.value = this.slot(names.value);
    // A unit that came and was not looked at would let a value pass as it stands.
    this.unit = this.slot(names.unit ?? "unit");
    this.id = this.slot(names.id);
    this.numberSlots = [this.value];
  }

  override needs(): Need[] {
    const { unit, id } = this.feed.source.fields;
    // A table of diagnoses has codes and no values.
    const takesBareCodes = this.feed.readers.some((reader) => reader.countsCodes || reader.variable.marker);
    return [
      ...super.needs(),
      { setting: "fields.code", slots: [this.code], isVital: true },
      { setting: "fields.value", slots: [this.value], isVital: !takesBareCodes },
      // Without it, values in other units would pass as they stand.
      ...(unit === undefined ? [] : [{ setting: "fields.unit", slots: [this.unit], isVital: true }]),
      ...(id === undefined ? [] : [{ setting: "fields.id", slots: [this.id] }]),
    ];
  }

  readRow(cells: Cells, delivery: Delivery, sink: FactSink, isWholeRow = false): void {
    const ids = this.ids(cells[this.id]);
    if (ids.length > 0 && isMissing(cells[this.patient]) && this.statusOf(cells) === "withdrawn") {
      sink.fact({ kind: "deletion", ...delivery, issued: this.issuedOf(cells), id: ids[0]! });
      return;
    }
    const heading = this.heading(cells, delivery);
    const code = this.codeOf(cells);
    const claim = this.feed.codes.find(code);
    const isWithdrawn = heading.status === "withdrawn";
    if (claim && code === BIRTH_DATE) {
      this.readBirthDate(isWithdrawn ? null : cells[this.value], heading, sink, ids);
      return;
    }
    const isByIdAlone = isWithdrawn && heading.time === null && ids.length > 0;
    if (!isByIdAlone) heading.time = this.eventTime(heading.time ?? heading.issued ?? delivery.sent);
    // Only a correction or a new image of the row may replace a good value with none.
    const replaces = isWholeRow || isWithdrawn || heading.status === "corrected";

    if (claim && !isWithdrawn) {
      const values = claimValues(claim, cells[this.value], sink.counter, this.qualifiers(cells));
      sink.fact(measurement(heading, claim.code, replaces || values.values.length > 0 ? ids : NONE, values));
    } else if (claim || (replaces && ids.length > 0)) {
      sink.fact(this.withdrawal(heading, claim, ids));
    }
    if (!claim && !isWithdrawn) sink.counter.unknownCode(detached(code));
    if (this.birthDate !== UNMAPPED && !isWithdrawn) this.readBirthDate(cells[this.birthDate], heading, sink);
  }

  protected override expectedFields(): Need[] {
    const convertsUnits = this.feed.config.variables.some(({ unit }) => unit !== undefined);
    return [
      ...super.expectedFields(),
      ...(convertsUnits ? [{ setting: "fields.unit", slots: [this.unit] }] : []),
    ];
  }

  protected replaceRow(after: Cells, before: Cells | null, delivery: Delivery, sink: FactSink): void {
    const heading = this.heading(after, delivery);
    if (heading.status !== "withdrawn") this.eventTime(heading.time ?? heading.issued ?? delivery.sent);
    const old = this.headingBefore(before, justBefore(delivery));
    const claim = old && this.feed.codes.find(this.codeOf(before!));
    if (old && claim) {
      const ids = this.ids(before![this.id]);
      const isSameResult =
        ids.length > 0
          ? ids[0] === this.ids(after[this.id])[0]
          : old.time === heading.time && claim === this.feed.codes.find(this.codeOf(after));
      const isGone = ids.length === 0 && isMissing(after[this.value]);
      // Where the withdrawal reaches the new image too, it must lose to it.
      const sparesNewImage = old.patient !== heading.patient || isGone || (ids.length === 0 && !isSameResult);
      if (sparesNewImage) sink.fact(this.withdrawal(pastUpdates(old), claim, ids));
      else if (!isSameResult || this.hasMoved(old, heading)) sink.fact(this.withdrawal(old, claim, ids));
    }
    this.readRow(after, delivery, sink, true);
  }

  deleteRow(before: Cells | null, key: unknown, delivery: Delivery, sink: FactSink): void {
    const cells = before ?? (isObject(key) ? this.fields.pick(key) : null);
    const ids = this.id === UNMAPPED ? NONE : this.ids(cells?.[this.id] ?? this.fromKey(key, this.id));
    const old = this.headingBefore(cells, delivery);
    const code = cells ? this.codeOf(cells) : "";
    if (old && code !== "" && (old.time ?? old.issued) !== null) {
      const claim = this.feed.codes.find(code);
      if (claim) sink.fact(this.withdrawal(pastUpdates(old), claim, ids));
    } else if (ids.length > 0) {
      sink.fact({ kind: "deletion", ...delivery, issued: null, id: ids[0]! });
    } else {
      throw new Unusable(
        "no_patient",
        "The delete or tombstone names no result: it needs the field mapped as id, or a patient, code and time",
      );
    }
  }

  private withdrawal(heading: Heading, claim: Claim | null, ids: readonly string[]): Measurement {
    const time = claim ? (heading.time ?? heading.issued) : null;
    return measurement({ ...heading, time, status: "withdrawn" }, claim?.code ?? null, ids, NO_VALUES);
  }

  /** Two tables may well number their rows alike, so an identifier holds within its source. */
  private ids(cell: unknown): readonly string[] {
    const id = cell === undefined ? null : this.feed.results.once(cell, `${this.feed.source.topic} `);
    return id === null ? NONE : [id];
  }

  private codeOf(cells: Cells): string {
    const cell = cells[this.code];
    return typeof cell === "string" || typeof cell === "number" ? String(cell).trim() : "";
  }

  private qualifiers(cells: Cells): Qualifiers | undefined {
    const unit = cells[this.unit];
    return isMissing(unit) ? undefined : { units: unitsIn(unit) };
  }
}
