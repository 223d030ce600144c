import type { Conventions } from "../formats/conventions.js";
import { foldName } from "../formats/names.js";
import { dateOrderClue } from "../formats/time/spellings.js";
import { type DecimalMark, decimalClue } from "../formats/values/number.js";
import type { Entry } from "./entry.js";

/** Which columns or keys hold numbers and which dates, by their folded names. */
export interface SurveyedColumns {
  readonly numbers: ReadonlySet<string>;
  readonly dates: ReadonlySet<string>;
}

export type ColumnUse = "number" | "date" | "other";
type Clue = NonNullable<ReturnType<typeof decimalClue> | ReturnType<typeof dateOrderClue>>;

const LONGEST_CLUE = 64;
const CACHED_NAMES = 2_000;
/** Avro's JSON unions and `{value, unit}` put a value one level below its name. */
const WRAPPER = /^(?:string|value)$/;

class Clues extends Map<Clue, number> {
  add(clue: Clue | null): void {
    if (clue !== null) this.set(clue, (this.get(clue) ?? 0) + 1);
  }

  /** Returns whichever of two clues the file shows, or undefined if it shows both or neither. */
  sole<Shown extends Clue>(one: Shown, other: Shown): Shown | undefined {
    if (this.has(one) === this.has(other)) return undefined;
    return this.has(one) ? one : other;
  }
}

/** Gathers what a file's values show of its decimal mark and its date order. */
export class FileSurvey {
  /**
   * Clues from the columns that the source reads, and from the others. The others count only if the first
   * give none, since a code can look like a decimal.
   */
  private readonly read = new Clues();
  private readonly unread = new Clues();
  private readonly roles = new Map<string, ColumnUse>();
  private readonly columnRoles: readonly ColumnUse[];

  /** With no `surveyed`, every column is read. */
  constructor(
    private readonly file: { readonly columns: readonly string[]; readonly delimiter: string | null },
    private readonly surveyed: SurveyedColumns | null,
  ) {
    this.columnRoles = file.columns.map((column) => this.roleOf(column));
  }

  roleOf(name: string, outer: ColumnUse = "other"): ColumnUse {
    if (outer !== "other" && WRAPPER.test(name)) return outer;
    let role = this.roles.get(name);
    if (role === undefined) {
      const folded = foldName(name.slice(0, 4 * LONGEST_CLUE));
      role = this.surveyed?.numbers.has(folded)
        ? "number"
        : this.surveyed?.dates.has(folded)
          ? "date"
          : "other";
      if (this.roles.size < CACHED_NAMES && name.length < 4 * LONGEST_CLUE) this.roles.set(name, role);
    }
    return role;
  }

  /**
   * Adds a batch's clues. The quick depth only finds out whether a thorough pass is needed, and is cheap
   * enough for every file.
   */
  add(batch: readonly Entry[], depth: "quick" | "thorough"): void {
    const note = depth === "quick" ? this.noteQuickly : this.note;
    for (const entry of batch) {
      if (entry.kind === "data") this.walk(entry.data, "other", note);
      if (entry.kind !== "row") continue;
      // A fraction that was already parsed from text was spelt with a decimal point, which is a clue too.
      let seeksPoint = entry.text !== null && !this.read.has("point");
      for (let at = 0; at < entry.cells.length; at++) {
        const cell = entry.cells[at];
        if (typeof cell === "string") note.call(this, cell, this.columnRoles[at]!);
        else if (seeksPoint && typeof cell === "number" && Math.floor(cell) < cell) {
          note.call(this, String(cell), this.columnRoles[at]!);
          seeksPoint = !this.read.has("point");
        }
      }
    }
  }

  /** Whether some value is ambiguous without the conventions that the rest of the file shows. */
  isInDoubt(given: Conventions): boolean {
    const { read } = this;
    const isPointInDoubt = read.has("needs-point") && read.sole("point", "comma") !== "point";
    const isMarkInDoubt = read.has("needs-comma") || isPointInDoubt;
    return (given.decimal === undefined && isMarkInDoubt) || (!given.dateOrder && read.has("needs-order"));
  }

  /** Completes the given conventions with those that the file shows. */
  settle(given: Conventions): Conventions {
    const dates = this.read.has("dmy") || this.read.has("mdy") ? this.read : this.unread;
    return {
      decimal: given.decimal ?? this.decimalMark(),
      dateOrder: given.dateOrder ?? dates.sole("dmy", "mdy"),
    };
  }

  private decimalMark(): DecimalMark {
    const [points, commas] = [this.read.get("point") ?? 0, this.read.get("comma") ?? 0];
    if (points > 0 && commas > 0) return points > commas ? undefined : "doubtful";
    const shown = this.read.sole("point", "comma") ?? this.unread.sole("point", "comma");
    if (this.file.delimiter === ";") return shown ?? "doubtful";
    // Among decimal points, a stray `1,2` must not make 7.405 a thousand times larger.
    const isStray = shown === "comma" && (commas === 0 || this.file.delimiter !== "\t");
    return isStray && this.read.has("needs-point") ? (commas > 0 ? "doubtful" : undefined) : shown;
  }

  private walk(data: unknown, role: ColumnUse, note: FileSurvey["note"]): void {
    if (typeof data === "string") note.call(this, data, role);
    if (typeof data !== "object" || data === null || Buffer.isBuffer(data)) return;
    for (const key in data) {
      const child = (data as Record<string, unknown>)[key];
      if (typeof child !== "number") this.walk(child, this.roleOf(key, role), note);
    }
  }

  private noteQuickly(cell: string, role: ColumnUse): void {
    if (role === "other" && this.surveyed !== null) return;
    const mayBeNumber =
      role !== "date" && (cell.includes(",") || (!this.read.has("point") && cell.includes(".")));
    if (
      mayBeNumber ||
      (role !== "number" && cell.length >= "1/1/24".length && /^\s*\d\d?[-/.]\d\d?[-/.]/.test(cell))
    )
      this.note(cell, role);
  }

  private note(cell: string, role: ColumnUse): void {
    if (cell.length > LONGEST_CLUE) return;
    const isAllRead = this.surveyed === null;
    (isAllRead || role === "number" ? this.read : this.unread).add(decimalClue(cell));
    (isAllRead || role === "date" ? this.read : this.unread).add(dateOrderClue(cell));
  }
}
