import { isTally, type Variable } from "../../config/sections/variable-schema.js";
import type { IngestCounter, RejectionReason } from "../../facts/sink.js";
import { TRANSFORMS } from "../../model/transforms.js";
import type { Conventions } from "../conventions.js";
import { foldText } from "../names.js";
import { type Conversion, unitConverter } from "../units/convert.js";
import { isKnownUnit } from "../units/parse.js";
import { answerOf } from "./answer.js";
import { isMissing } from "./missing.js";
import { parseNumber, plainCharacters } from "./number.js";

/** What a message gives beside a value, such as its unit or comparator. */
export interface Qualifiers {
  readonly units?: readonly string[] | undefined;
  readonly comparator?: string | undefined;
  readonly isAbsent?: boolean | undefined;
  /** The end of a code such as `GENDER//F` that came with no value. A variable with levels reads it. */
  readonly answer?: string | undefined;
}

const UNQUALIFIED: Qualifiers = {};
const LONGEST_VALUE = 256;
const COMPARATOR = /^(?:[<>]=?|=<|=>|[≤≥=])/;
const UNIT_BESIDE = /^([+-]?[\d.,]*\d(?:e[+-]?\d+)?)(?: +|(?=[a-zµμ%°[/]))(\S.*)$/i;
/** A decimal in base64. Only its padding tells it from a word. */
const BASE64_DECIMAL = /^(?:[A-Z\d+/]{4})*(?:[A-Z\d+/]{2}==|[A-Z\d+/]{3}=)$/i;
const FLAGS = new Map(Object.entries({ true: 1, false: 0, yes: 1, no: 0 }));

/** Reads and checks values for one variable. It returns NaN for a missing value, and counts each one that it rejects. */
export class VariableReader {
  /** Whether the variable asks only if, how often or when its code came, so that the code needs no value. */
  readonly countsCodes: boolean;
  private readonly levels: Map<string, number> | null;
  private readonly conversionFrom: ReturnType<typeof unitConverter>;
  private readonly takesNumbers: boolean;
  private readonly low: number;
  private readonly high: number;
  private readonly forward: ((value: number) => number) | null;

  constructor(
    readonly variable: Variable,
    private readonly conventions: Conventions,
    /** This variable and those that take their values from it. */
    dependents: readonly Variable[] = [variable],
  ) {
    this.countsCodes = dependents.every(isTally) && !(variable.unit ?? variable.range ?? variable.levels);
    this.levels = variable.levels ? new Map(variable.levels.map((level, at) => [foldText(level), at])) : null;
    this.takesNumbers = !variable.marker && !variable.levels;
    this.conversionFrom = unitConverter(variable);
    [this.low, this.high] = variable.range ?? [-Number.MAX_VALUE, Number.MAX_VALUE];
    this.forward = variable.transform === "none" ? null : TRANSFORMS[variable.transform].forward;
  }

  read(cell: unknown, counter: IngestCounter, qualifiers = UNQUALIFIED): number {
    const value = this.interpret(cell, counter, qualifiers);
    if (typeof value === "number") return value;
    counter.rejected(this.variable.declaredAs, value, qualifiers.units?.[0]);
    return Number.NaN;
  }

  /** Whether a bare number is valid as it is, so that a caller can skip `read`. */
  accepts(value: number): boolean {
    return this.takesNumbers && this.isInRange(value);
  }

  private interpret(cell: unknown, counter: IngestCounter, qualifiers: Qualifiers): number | RejectionReason {
    if (this.variable.marker || this.countsCodes) {
      const occurrence = this.occurrence(cell, qualifiers);
      if (occurrence !== undefined) return occurrence;
    }
    if (this.levels) return this.level(qualifiers.answer ?? cell, this.levels);
    if (typeof cell === "number") return Number.isNaN(cell) ? cell : this.quantity(cell, counter, qualifiers);
    if (typeof cell === "string") return this.text(cell, counter, qualifiers);
    if (typeof cell === "boolean") return this.flag(String(cell));
    if (isMissing(cell)) return Number.NaN;
    return Buffer.isBuffer(cell) ? "encoded_decimal" : "not_a_number";
  }

  /** 1 if the result says that its code happened, and NaN if it denies it. Undefined for a value that must be read as a number. */
  private occurrence(cell: unknown, { isAbsent }: Qualifiers): number | undefined {
    const { marker } = this.variable;
    // As plain text, digits are a measurement and not the code of an answer.
    const answer = typeof cell === "string" && /^\s*\d/.test(cell) ? undefined : answerOf(cell);
    if (answer !== undefined) return answer === "yes" ? 1 : Number.NaN;
    if (marker || Array.isArray(cell)) return 1;
    if (!isMissing(cell)) return undefined;
    return isAbsent ? Number.NaN : 1;
  }

  private text(cell: string, counter: IngestCounter, qualifiers: Qualifiers): number | RejectionReason {
    if (cell === "") return Number.NaN;
    const { decimal } = this.conventions;
    const number = parseNumber(cell, decimal);
    if (typeof number === "number") return this.quantity(number, counter, qualifiers);
    if (isMissing(cell)) return Number.NaN;
    if (number === "ambiguous_number" || cell.length > LONGEST_VALUE) return number;

    if (BASE64_DECIMAL.test(cell)) return "encoded_decimal";

    const text = plainCharacters(cell);
    const comparator = COMPARATOR.exec(text)?.[0];
    const rest = text.slice(comparator?.length ?? 0).trim();
    const stated = { units: qualifiers.units, comparator: comparator ?? qualifiers.comparator };
    const bare = parseNumber(rest, decimal);
    if (typeof bare === "number") return this.quantity(bare, counter, stated);
    if (bare === "ambiguous_number") return bare;

    const beside = this.variable.unit === undefined ? null : UNIT_BESIDE.exec(rest);
    if (!beside || !this.conversionFrom(beside[2]!)) return this.flag(text);
    const amount = parseNumber(beside[1]!, decimal);
    if (typeof amount !== "number") return amount;
    return this.quantity(amount, counter, { ...stated, units: [beside[2]!] });
  }

  /** Reads a word such as `yes` or `true` as 1 or 0, for a variable whose range allows that reading. */
  private flag(text: string): number | RejectionReason {
    const word = text.toLowerCase();
    const isUnbounded = this.variable.range === undefined && this.variable.unit === undefined;
    const isBinary = this.low === 0 && this.high === 1;
    const fits = isBinary || (isUnbounded && (word === "true" || word === "false"));
    const value = fits ? FLAGS.get(word) : undefined;
    if (value === undefined) return "not_a_number";
    return this.isInRange(value) ? value : "out_of_range";
  }

  private quantity(amount: number, counter: IngestCounter, qualifiers: Qualifiers): number | RejectionReason {
    const { units, comparator } = qualifiers;
    if (comparator !== undefined && !COMPARATOR.test(comparator)) return "not_a_number";
    let value = amount;
    if (units !== undefined && !units.every(isMissing)) {
      const convert = this.conversionAmong(units);
      if (!convert) return "unknown_unit";
      value = convert(value);
    }
    const isCensored = comparator !== undefined && comparator !== "=";
    if (isCensored && this.variable.censored === "missing") return "censored";
    if (isCensored && this.variable.censored === "half" && /[<≤]/.test(comparator)) value /= 2;
    if (!this.isInRange(value)) return "out_of_range";
    if (isCensored) counter.censored(this.variable.declaredAs);
    // Adding zero turns -0 into 0, so that equal values are stored alike.
    return value + 0;
  }

  /** Of several spellings of one unit, one under `factors` decides, and otherwise the first that is known. */
  private conversionAmong(units: readonly string[]): Conversion | null {
    const isKnown = (unit: string): boolean =>
      !isMissing(unit) && (this.conversionFrom(unit) !== null || isKnownUnit(unit));
    const { factors } = this.variable;
    const own = factors && units.find((unit) => Object.hasOwn(factors, unit));
    const unit = own ?? (units.length === 1 ? units[0] : units.find(isKnown));
    return unit === undefined ? null : this.conversionFrom(unit);
  }

  private isInRange(value: number): boolean {
    return value >= this.low && value <= this.high && (!this.forward || Number.isFinite(this.forward(value)));
  }

  private level(cell: unknown, levels: ReadonlyMap<string, number>): number | RejectionReason {
    if (cell === undefined || cell === null) return Number.NaN;
    const spellings: unknown[] = Array.isArray(cell) ? cell : [cell];
    for (const spelling of spellings) {
      if (typeof spelling === "object") continue;
      const text = String(spelling);
      const level = levels.get(text) ?? levels.get(foldText(text)) ?? levels.get(wholeNumberOf(spelling));
      if (level !== undefined) return level;
    }
    return spellings.every(isMissing) ? Number.NaN : "unknown_level";
  }
}

/** A level's spelling as a whole number. Such columns are often saved as `2.0`, and a database flag stands for 0 or 1. */
function wholeNumberOf(spelling: unknown): string {
  if (typeof spelling === "boolean") return String(Number(spelling));
  const text = String(spelling).trim();
  return /^-?\d+(?:[.,]0{1,2}|\.\d+e[+-]?\d+)$/i.test(text) ? String(Number(text.replace(",", "."))) : "";
}
