import { foldText } from "../../formats/names.js";
import { detached } from "../../formats/text.js";
import type { DecimalMark } from "../../formats/values/number.js";
import { readColumns, readNumber } from "./cells.js";
import { isGap } from "./gaps.js";
import { findMissingCodes, hasCodeShape } from "./missing-codes.js";
import { type LeftOutReason, readColumn, type TypedColumn, type TypeHint } from "./read-column.js";
import { splitKnownUnit } from "./units.js";

/**
 * A profile keeps this many first cells, and up to as many more that have a new text or an extreme number.
 */
const CELLS_KEPT = 1_000;
const MOST_SPELLINGS = 100;
const MOST_UNITS = 20;
const LONGEST_TEXT = 80;

export interface ProfiledColumn extends TypedColumn {
  /** Numbers such as -99 that seem to mean "missing". `min` and `max` include them. */
  readonly missingCodes: readonly number[];
}

/** Profiles one column or code cell by cell, in bounded memory, for a feed that is too long to hold. */
export class ColumnProfile {
  /** How many cells had a value. */
  count = 0;
  readonly patients = new Set<number>();
  /** How often each unit came. */
  readonly units = new Map<string, number>();
  private readonly kept: unknown[] = [];
  /** For each text, the only patient who has it, or null once two have it. */
  private readonly owners = new Map<string, number | null>();
  private readonly codes = new Set<number>();
  private least = Infinity;
  private greatest = -Infinity;
  private decimal: DecimalMark;

  constructor(readonly name: string) {}

  add(patient: number, given: unknown, unit: string | undefined, decimal: DecimalMark): void {
    if (isGap(given)) return;
    this.count++;
    this.patients.add(patient);
    this.decimal = decimal;
    let [cell, value] = [given, readNumber(given, decimal)];
    if (value === "not_a_number" && typeof given === "string") {
      [cell, unit] = splitKnownUnit(given) ?? [given, unit];
      value = readNumber(cell, decimal);
    }
    if (typeof value === "number" && unit) this.countUnit(unit);
    const isNewText = this.noteOwner(String(cell), patient);
    const isNewNumber = typeof value === "number" && this.noteNumber(value);
    if (this.kept.length >= (isNewText || isNewNumber ? 2 : 1) * CELLS_KEPT) return;
    this.kept.push(typeof cell === "string" ? detached(cell.slice(0, LONGEST_TEXT)) : cell);
  }

  /** What `fit` would make of the column. Its `values` are those of the cells that were kept. */
  read(hint: TypeHint): ProfiledColumn | LeftOutReason {
    const table = { columns: [this.name], rows: this.kept.map((cell) => [cell]) };
    const column = readColumn(readColumns(table, this.decimal)[0]!, hint);
    if (typeof column === "string") return column;
    return { ...column, missingCodes: column.numbers ? findMissingCodes(column.numbers) : [] };
  }

  /** Whether two patients have this level. Text that one alone has may be a name, and must not be shown. */
  isShared(level: string): boolean {
    return this.owners.get(foldText(level)) === null;
  }

  private countUnit(unit: string): void {
    const seen = this.units.get(unit);
    if (seen) this.units.set(unit, seen + 1);
    else if (this.units.size < MOST_UNITS && unit.length <= LONGEST_TEXT) this.units.set(detached(unit), 1);
  }

  private noteOwner(text: string, patient: number): boolean {
    const { owners } = this;
    if (owners.size > MOST_SPELLINGS || text.length > LONGEST_TEXT) return false;
    const key = owners.has(text) ? text : foldText(text);
    const owner = owners.get(key);
    if (owner === undefined) owners.set(detached(key), patient);
    else if (owner !== patient) owners.set(key, null);
    return owner === undefined;
  }

  private noteNumber(value: number): boolean {
    if (value >= this.least && value <= this.greatest) return false;
    if (this.codes.has(value)) return false;
    if (hasCodeShape(value)) this.codes.add(value);
    else [this.least, this.greatest] = [Math.min(this.least, value), Math.max(this.greatest, value)];
    return true;
  }
}
