import { BIRTH_DATE } from "../facts/fact.js";
import type { Conventions } from "../formats/conventions.js";
import { TimeReader } from "../formats/time/time-reader.js";
import { isKnownUnit } from "../formats/units/parse.js";
import { isMissing } from "../formats/values/missing.js";
import { soundsIdentifying, wordsOf } from "./column-names.js";
import type { Layout, Row } from "./layout.js";
import { type SourceDraft, Survey } from "./survey.js";

const FIELDS = [
  "patient",
  "time",
  "encounter",
  "code",
  "value",
  "unit",
  "issued",
  "status",
  "id",
  "birthDate",
] as const;
const GUESSED = "A guess from the values: check it";
/** `Creatinine (mg/dL)` or `Weight [kg]`. */
const UNIT_IN_NAME = /[([]([^()[\]]+)[)\]]\s*$/;

/** A column of a wide table, and the place of its unit or -1. */
interface ValueColumn {
  readonly name: string;
  readonly value: number;
  readonly unit: number;
}

const textOf = (cell: unknown): string | undefined =>
  isMissing(cell) || typeof cell === "object" ? undefined : String(cell).trim();

function draftSource(
  columns: readonly string[],
  layout: Layout,
  { dateOrder, decimal }: Conventions,
): SourceDraft {
  return {
    format: layout.code === undefined ? "record" : "result",
    fields: FIELDS.flatMap((role): SourceDraft["fields"] => {
      const column = columns[layout[role] ?? -1];
      return column === undefined
        ? []
        : [[role, column, layout.guessed.includes(role) ? GUESSED : undefined]];
    }),
    possibleEncounter: columns[layout.possibleEncounter ?? -1],
    timeUnit: layout.timeUnit,
    dateOrder,
    decimal: decimal === "doubtful" ? undefined : decimal,
  };
}

/** Surveys a table, wide or long. `columns` may grow, as later JSON records bring new fields. */
export class RowSurveyor {
  readonly survey: Survey;
  private readonly times: TimeReader;
  private known = { width: 0, columns: [] as ValueColumn[] };
  private readonly taken: Set<number | undefined>;

  constructor(
    private readonly columns: readonly string[],
    private readonly layout: Layout,
    private readonly conventions: Conventions,
    private readonly isNested: boolean,
  ) {
    this.survey = new Survey(draftSource(columns, layout, conventions));
    this.survey.hasBirthDates = layout.birthDate !== undefined;
    this.times = new TimeReader({ timezone: "UTC", conventions, timeUnit: layout.timeUnit });
    this.taken = new Set([...FIELDS.map((role) => layout[role]), layout.display, layout.possibleEncounter]);
  }

  add(row: Row): void {
    const { layout, survey } = this;
    const id = textOf(row[layout.patient]);
    const time = this.times.read(row[layout.time]);
    if (id === undefined || typeof time !== "number") return;
    const patient = survey.see(id, time);
    if (layout.code === undefined) {
      for (const { name, value, unit } of this.valueColumns()) {
        survey.profile(name)?.add(patient, row[value], textOf(row[unit]), this.conventions.decimal);
      }
      return;
    }
    // Not through textOf: the code Na is sodium, and no missing value.
    const profile = survey.profile(String(row[layout.code] ?? "").trim());
    if (profile && layout.display !== undefined) profile.display ??= textOf(row[layout.display]);
    const unit = layout.unit === undefined ? undefined : textOf(row[layout.unit]);
    profile?.add(patient, row[layout.value!], unit, this.conventions.decimal);
  }

  /** Sets aside the columns that are no measurement. */
  finish(): Survey {
    const { survey, layout } = this;
    survey.hasBirthDates ||= survey.profiles.has(BIRTH_DATE);
    if (layout.code !== undefined) return survey;
    for (const { name, value } of this.valueColumns()) {
      const reason = layout.times.includes(value) ? "times" : this.flawOf(name);
      if (reason) survey.leftOut.set(name, reason);
      const unit = UNIT_IN_NAME.exec(name)?.[1];
      const units = survey.profile(name)?.units;
      if (unit && isKnownUnit(unit) && units?.size === 0) units.set(unit, 1);
    }
    for (const name of survey.leftOut.keys()) survey.profiles.delete(name);
    return survey;
  }

  /** A JSON object such as `{value, unit}` is one value, under the object's name. */
  private valueColumns(): ValueColumn[] {
    const { columns } = this;
    if (this.known.width === columns.length) return this.known.columns;
    const places = new Map(columns.map((name, at) => [name, at]));
    const found = columns.flatMap((column, value) => {
      const [, parent, part] = (this.isNested && /^(.+)\.(value|units?|uom|comparator)$/.exec(column)) || [];
      const unit =
        places.get(`${parent}.unit`) ?? places.get(`${parent}.units`) ?? places.get(`${parent}.uom`);
      if (this.taken.has(value)) return [];
      if (parent === undefined || unit === undefined) return { name: column, value, unit: -1 };
      return part === "value" ? { name: parent, value, unit } : [];
    });
    this.known = { width: columns.length, columns: found };
    return found;
  }

  private flawOf(name: string): string | undefined {
    if (soundsIdentifying(name)) return "named like an identifier or a note";
    if (this.columns.filter((other) => other === name).length > 1) return "named twice";
    const words = wordsOf(name);
    const unitColumn = this.columns.find(
      (other) =>
        /^ ?(?:units?|uom)$/.test(wordsOf(other).replace(words, "")) && wordsOf(other).startsWith(words),
    );
    const units = unitColumn === undefined ? undefined : this.survey.profiles.get(unitColumn);
    const varies = units && (units.levels?.size ?? Infinity) > 1;
    return varies ? "in mixed units that another column gives; send these as format result" : undefined;
  }
}
