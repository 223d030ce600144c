import { foldText } from "../formats/names.js";
import { detached } from "../formats/text.js";
import { isKnownUnit } from "../formats/units/parse.js";
import { isMissing } from "../formats/values/missing.js";
import { type DecimalMark, parseNumber } from "../formats/values/number.js";

export const MOST_LEVELS = 20;
const MOST_UNITS = 20;
const LONGEST_LEVEL = 80;
/** What exports write for "not measured". */
const PLACEHOLDERS = new Set([-1, -9, -99, -999, -9999, 999, 9999, 99_999, 999_999]);
const BOUND_OR_UNIT = /^(?:[<>≤≥]=?|=)?\s*([+-]?[\d.,]*\d)\s*([^\d\s.,].*)?$/;

export interface Level {
  readonly text: string;
  count: number;
  readonly firstPatient: number;
  isShared: boolean;
}

/** What the sample shows of one column or code, in bounded memory. */
export class Profile {
  display: string | undefined;
  /** An admission or the like, with a time and no value. */
  isEvent = false;
  /** Whether its text came from a code system, and not from a keyboard. */
  isCoded = false;
  count = 0;
  numbers = 0;
  wholeNumbers = 0;
  /** Of the numbers that are no placeholder. */
  min = Infinity;
  max = -Infinity;
  readonly placeholders = new Map<number, number>();
  readonly patients = new Set<number>();
  readonly units = new Map<string, number>();
  /** Null once there are too many. */
  levels: Map<string, Level> | null = new Map();

  constructor(readonly code: string) {}

  add(patient: number, cell: unknown, unit: string | undefined, decimal: DecimalMark): void {
    if (isMissing(cell)) return;
    this.count++;
    this.patients.add(patient);
    if (this.levels) this.addLevel(patient, typeof cell === "object" ? "" : String(cell).trim());
    if (typeof cell === "number") this.addNumber(cell, unit);
    else if (typeof cell === "string" && !this.isCoded) this.addText(cell, unit, decimal);
  }

  private addText(cell: string, unit: string | undefined, decimal: DecimalMark): void {
    let number = parseNumber(cell, decimal);
    let beside: string | undefined;
    if (number === "not_a_number" && cell.length <= LONGEST_LEVEL) {
      const match = BOUND_OR_UNIT.exec(cell.trim());
      beside = match?.[2];
      if (match && (!beside || isKnownUnit(beside))) number = parseNumber(match[1]!, decimal);
    }
    if (number === "ambiguous_number") this.numbers++;
    else if (typeof number === "number") this.addNumber(number, beside ?? unit);
  }

  private addNumber(number: number, unit: string | undefined): void {
    this.numbers++;
    if (Number.isInteger(number)) this.wholeNumbers++;
    if (PLACEHOLDERS.has(number)) this.placeholders.set(number, (this.placeholders.get(number) ?? 0) + 1);
    else if (Number.isFinite(number))
      [this.min, this.max] = [Math.min(this.min, number), Math.max(this.max, number)];
    if (!unit || unit.length > LONGEST_LEVEL) return;
    const seen = this.units.get(unit);
    if (seen) this.units.set(unit, seen + 1);
    else if (this.units.size < MOST_UNITS) this.units.set(detached(unit), 1);
  }

  private addLevel(patient: number, text: string): void {
    const levels = this.levels!;
    const key = levels.has(text) ? text : foldText(text);
    const level = levels.get(key);
    if (level) {
      level.count++;
      level.isShared ||= level.firstPatient !== patient;
    } else if (levels.size >= MOST_LEVELS || key === "" || text.length > LONGEST_LEVEL) this.levels = null;
    else levels.set(key, { text: detached(text), count: 1, firstPatient: patient, isShared: false });
  }
}
