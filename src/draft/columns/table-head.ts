import { TimeReader } from "../../formats/time/time-reader.js";
import { isMissing } from "../../formats/values/missing.js";
import { parseNumber } from "../../formats/values/number.js";
import { type ColumnRole, namedLike } from "./column-names.js";

export type SampleRow = readonly unknown[];

/** The share of a column's cells that must fit a role, so that a few broken cells do not hide it. */
export const MOSTLY = 0.8;

export const isNumber = (cell: unknown): boolean =>
  typeof cell === "number" || (typeof cell === "string" && parseNumber(cell) !== "not_a_number");

/** A cell as trimmed text. Undefined for one that is missing or nested. */
export const textOf = (cell: unknown): string | undefined =>
  isMissing(cell) || typeof cell === "object" ? undefined : String(cell).trim();

/** The first rows of a table, by column. */
export class TableHead {
  readonly all: number[];
  private readonly cells: unknown[][];
  private readonly byRole = new Map<ColumnRole, number[]>();
  private readonly times = new TimeReader({ timezone: "UTC", conventions: { dateOrder: undefined } });
  private readonly dayFirst = new TimeReader({ timezone: "UTC", conventions: { dateOrder: "dmy" } });

  constructor(
    readonly columns: readonly string[],
    readonly rows: readonly SampleRow[],
  ) {
    this.all = columns.map((_, at) => at);
    this.cells = columns.map((_, at) => rows.map((row) => row[at]).filter((cell) => !isMissing(cell)));
  }

  /** The columns that have values and a name that suggests this role, likeliest first. */
  named(role: ColumnRole): number[] {
    if (!this.byRole.has(role))
      this.byRole.set(
        role,
        namedLike(role, this.columns).filter((at) => this.filled(at) > 0),
      );
    return this.byRole.get(role)!;
  }

  filled(at: number): number {
    return this.cells[at]!.length / this.rows.length;
  }

  distinct(...columns: number[]): number {
    return new Set(this.rows.map((row) => columns.map((at) => String(row[at])).join("\0"))).size;
  }

  isUnique(at: number): boolean {
    return this.distinct(at) === this.rows.length;
  }

  share(at: number, test: (cell: unknown) => boolean): number {
    return this.cells[at]!.filter(test).length / this.cells[at]!.length || 0;
  }

  isTime(cell: unknown): boolean {
    const time = this.times.read(cell);
    return typeof time === "number" || time === "date_order";
  }

  isDateOnly(cell: unknown): boolean {
    return this.times.isDateOnly(cell) || this.dayFirst.isDateOnly(cell);
  }

  /** Whether a column's time is later than another's in most rows, and hardly ever earlier. */
  follows(later: number, earlier: number): boolean {
    const gaps = this.rows
      .map((row) => Number(this.times.read(row[later])) - Number(this.times.read(row[earlier])))
      .filter((gap) => !Number.isNaN(gap));
    const count = (test: (gap: number) => boolean): number => gaps.filter(test).length;
    return count((gap) => gap > 0) > gaps.length / 2 && count((gap) => gap < 0) <= gaps.length / 50;
  }
}
