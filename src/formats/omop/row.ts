import { dayCount } from "../rows/envelopes/logical-types.js";
import { Fields } from "../rows/fields.js";
import { readTimeOfDay, withTimeOfDay } from "../time/time-of-day.js";
import { isMissing } from "../values/missing.js";

const DAYS_TO_2244 = 100_000;

/** Finds columns by name, in any letter case and inside Avro's unions. */
export class OmopColumns {
  private readonly fields = new Fields();
  private readonly slots: ReadonlyMap<string, number>;

  constructor(names: readonly string[]) {
    this.slots = new Map(names.map((name) => [name, this.fields.slot(name)]));
  }

  of(row: object): OmopRow {
    return new OmopRow(this.fields.pick(row), this.slots);
  }
}

/** One row's cells, read as the Common Data Model types them. Null is an empty cell. */
export class OmopRow {
  constructor(
    private readonly cells: readonly unknown[],
    private readonly slots: ReadonlyMap<string, number>,
  ) {}

  cell(column: string): unknown {
    return this.cells[this.slots.get(column)!];
  }

  text(column: string): string | null {
    const cell = this.cell(column);
    if (isMissing(cell)) return null;
    return typeof cell === "object" ? JSON.stringify(cell) : String(cell).trim();
  }

  /** The cell as a whole number's text. A column of whole numbers with gaps is often saved as `38.0`. */
  whole(column: string): string | null {
    const text = this.text(column);
    return text?.endsWith(".0") && /^-?\d+\.0$/.test(text) ? text.slice(0, -2) : text;
  }

  /** The cell as a concept id. Null for concept 0, which means that none was matched. */
  concept(column: string): string | null {
    const concept = this.whole(column);
    return concept === "0" ? null : concept;
  }

  /** `NAME_datetime`, else `NAME_date`, with MEASUREMENT's `measurement_time` where that alone has the time of day. */
  time(name: string): string | null {
    const time = this.text(`${name}_datetime`) ?? this.date(name);
    const timeOfDay = time !== null && name === "measurement" && readTimeOfDay(this.cell("measurement_time"));
    return timeOfDay ? String(withTimeOfDay(time, timeOfDay)) : time;
  }

  /** The cell `NAME_date` as text. Change data capture sends a date as a number of days. */
  private date(name: string): string | null {
    const date = this.cell(`${name}_date`);
    const isDayCount = typeof date === "number" && date !== 0 && Math.abs(date) < DAYS_TO_2244;
    return isDayCount ? String(dayCount(date)) : this.text(`${name}_date`);
  }
}
