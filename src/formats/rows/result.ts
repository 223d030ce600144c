import { Unusable } from "../../facts/dead-letter.js";
import type { Details, Revision } from "../../facts/details.js";
import { BIRTH_DATE, type Measurement } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { claimValues, unchangedValues } from "../feed/claim-values.js";
import { type Delivery, type Feed, NO_VALUES, NONE } from "../feed/feed.js";
import { type Heading, measurement } from "../feed/measurement.js";
import { isObject } from "../json.js";
import { isBirthCode, splitCode } from "../meds.js";
import { detached } from "../text.js";
import type { Claim } from "../values/code-table.js";
import { comparatorNamed } from "../values/comparator.js";
import { isMissing, isUnavailable } from "../values/missing.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { type Cells, type Need, UNMAPPED } from "./fields.js";
import { unitsIn } from "./quantity.js";
import { justBefore, type RowChange, type RowDeletion } from "./row-change.js";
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
  private readonly identified: Details;

  constructor(feed: Feed) {
    super(feed);
    const names = feed.source.fields;
    this.code = this.slot(names.code);
    this.value = this.slot(names.value);
    // A unit that came and was not looked at would let a value pass as it stands.
    this.unit = this.slot(names.unit ?? "unit");
    this.id = this.slot(names.id);
    this.comparators = (names.comparator ? [names.comparator] : COMPARATOR_FIELDS).map((name) =>
      this.slot(name),
    );
    this.identified = { ...feed.sourced, isMovable: true };
    this.numberSlots = [this.value];
  }

  override needs(): Need[] {
    const { value, unit, id, comparator } = this.feed.source.fields;
    // A table of diagnoses has codes and no values.
    const takesBareCodes = this.feed.readers.some((reader) => reader.countsCodes || reader.variable.marker);
    return [
      ...super.needs(),
      { setting: "fields.code", slots: [this.code], isVital: true },
      { setting: "fields.value", slots: [this.value], isVital: !takesBareCodes || value !== "value" },
      // Without it, values in other units would pass as they stand.
      ...(unit === undefined ? [] : [{ setting: "fields.unit", slots: [this.unit], isVital: true }]),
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
    const heading = this.heading(cells, delivery);
    const code = this.codeOf(cells);
    const claim = this.feed.codes.find(code);
    const isWithdrawn = heading.status === "withdrawn";
    heading.details = this.details(claim, ids, revision);
    const isBirthEvent = !claim && this.feed.ages.length > 0 && isBirthCode(code);
    if (isBirthEvent || (claim && code === BIRTH_DATE)) {
      const isDatedByTime = isBirthEvent && isMissing(cells[this.value]);
      const born = isDatedByTime ? this.time.cellIn(cells) : cells[this.value];
      this.readBirthDate(isWithdrawn ? null : born, heading, sink, ids);
      return;
    }
    const isByIdAlone = isWithdrawn && heading.time === null && ids.length > 0;
    if (!isByIdAlone) heading.time = this.timeOf(heading);
    if (claim && heading.time !== null) {
      const { times } = this.feed;
      const cell = this.time.cellIn(cells);
      if (revision === null) heading.time = times.inSeries(heading.time, cell, heading, code);
      if (claim.readers[0]!.variable.marker) heading.dateOnly ||= times.isDateOnly(cell, code);
    }
    // Only a correction or a new image of the row may replace a good value with none.
    const replaces = revision !== null || isWithdrawn || heading.status === "corrected";

    if (claim && !isWithdrawn) {
      const cell = cells[this.value];
      const values =
        revision && ids.length > 0 && isUnavailable(cell)
          ? unchangedValues(claim)
          : claimValues(claim, cell, sink.counter, this.qualifiers(cells, code));
      const isNamed = replaces || values.values.length > 0;
      if (!isNamed) heading.details = undefined;
      sink.fact(measurement(heading, claim.code, isNamed ? ids : NONE, values));
    } else if (claim || (replaces && ids.length > 0)) {
      sink.fact(this.withdrawal(heading, claim, ids));
    }
    if (!claim && !isWithdrawn) sink.counter.unknownCode(detached(code));
    if (this.birthDate !== UNMAPPED && !isWithdrawn)
      this.readBirthDate(cells[this.birthDate], { ...heading, details: undefined }, sink);
  }

  protected override expectedFields(): Need[] {
    const convertsUnits = this.feed.config.variables.some(({ unit }) => unit !== undefined);
    return [
      ...super.expectedFields(),
      ...(convertsUnits ? [{ setting: "fields.unit", slots: [this.unit] }] : []),
    ];
  }

  /** The withdrawal of the old image comes just before the new one, and so never takes that with it. */
  protected replaceRow(
    { after, before, isUpdate, revision }: RowChange,
    delivery: Delivery,
    sink: FactSink,
  ): void {
    const heading = this.heading(after, delivery);
    if (heading.status !== "withdrawn") this.timeOf(heading);
    // With no identifier and no old image, an update is taken to be of the result with its code and time.
    const was = before && this.codeOf(before) !== "" ? before : isUpdate ? after : null;
    const old = this.headingBefore(was, justBefore(delivery), undefined, heading.known);
    const claim = old && this.feed.codes.find(this.codeOf(was!));
    if (old && claim) {
      const ids = this.ids(was![this.id]);
      const isReplaced =
        ids.length > 0 && ids[0] === this.ids(after[this.id])[0] && !this.hasMoved(old, heading);
      const isLeftAlone = ids.length === 0 && isUnavailable(after[this.value]);
      if (!isReplaced && !isLeftAlone)
        sink.fact(this.withdrawal({ ...old, details: this.details(claim, ids, revision) }, claim, ids));
    }
    this.readRow(after, delivery, sink, revision);
  }

  deleteRow({ before, revision }: RowDeletion, key: unknown, delivery: Delivery, sink: FactSink): void {
    const cells = before ?? (isObject(key) ? this.fields.pick(key) : null);
    const ids = this.id === UNMAPPED ? NONE : this.ids(cells?.[this.id] ?? this.fromKey(key, this.id));
    const old = this.headingBefore(cells, delivery, undefined);
    const code = cells ? this.codeOf(cells) : "";
    if (old && code !== "" && (old.time ?? old.issued) !== null) {
      const claim = this.feed.codes.find(code);
      if (claim)
        sink.fact(this.withdrawal({ ...old, details: this.details(claim, ids, revision) }, claim, ids));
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
  private timeOf({ time, issued, delivery }: Heading): number | null {
    if (time === null && this.feed.source.noTime === "timeless") return null;
    const fallback = time ?? issued ?? delivery.sent;
    if (fallback !== null) return this.eventTime(fallback);
    const advice =
      "If such results hold at any time, as a patient's sex does, set the source's noTime: timeless";
    throw new Unusable("no_time", `${this.timePlace} holds no event time. ${advice}`);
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

  /** Most results have nothing to add, and the rest mostly share one object. */
  private details(
    claim: Claim | null,
    ids: readonly string[],
    revision: Revision | null,
  ): Details | undefined {
    const sentAs = claim?.sentAs ?? null;
    const plain = ids.length > 0 ? this.identified : undefined;
    return sentAs === null && revision === null
      ? plain
      : { ...(plain ?? this.feed.sourced), sentAs, revision };
  }

  private qualifiers(cells: Cells, code: string): Qualifiers | undefined {
    const answer = code.includes("//") && isMissing(cells[this.value]) ? splitCode(code)?.answer : undefined;
    if (answer !== undefined) return { answer };
    const [unit, comparator] = [cells[this.unit], this.comparatorOf(cells)];
    if (isMissing(unit)) return comparator === undefined ? undefined : { comparator };
    return { units: unitsIn(unit), comparator };
  }

  /** In a field that nobody mapped, anything but a sign is something else, such as the operator's name. */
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
