import { wordsOf } from "../../tables/columns/column-signs.js";
import { statedUnit } from "../../tables/columns/units.js";
import { isIdentifyingName } from "../columns/column-names.js";
import type { FeedSurvey } from "./survey.js";

/** A column of a wide table, and the place of its unit or -1. */
export interface ValueColumn {
  readonly name: string;
  readonly value: number;
  readonly unit: number;
}

/** Lists a wide table's columns of values. In nested records, an object such as `{value, unit}` is one value. */
export function valueColumns(
  columns: readonly string[],
  taken: ReadonlySet<number | undefined>,
  isNested: boolean,
): ValueColumn[] {
  const places = new Map(columns.map((name, at) => [name, at]));
  return columns.flatMap((column, value) => {
    const [, parent, part] = (isNested && /^(.+)\.(value|units?|uom|comparator)$/.exec(column)) || [];
    const unit = places.get(`${parent}.unit`) ?? places.get(`${parent}.units`) ?? places.get(`${parent}.uom`);
    if (taken.has(value) || column === "") return [];
    if (parent === undefined || unit === undefined) return { name: column, value, unit: -1 };
    return part === "value" ? { name: parent, value, unit } : [];
  });
}

/** The columns whose unit is in a column of its own, as in `urea_unit`, and not the same in all rows. */
function inMixedUnits(names: readonly string[], survey: FeedSurvey): Set<string> {
  const described = names.flatMap((name) => {
    const stem = /^(.+?) ?(?:units?|uom)$/.exec(wordsOf(name))?.[1];
    const units = stem && survey.candidates.get(name)?.profile.read("categorical");
    if (!units || units === "empty") return [];
    return typeof units === "string" || units.levels!.length > 1 ? stem : [];
  });
  return new Set(described);
}

function isDataSplit(name: string, survey: FeedSurvey): boolean {
  if (/^(?:(?:data|cv) )?(?:split|fold)s?$/.test(wordsOf(name))) return true;
  const profile = survey.candidates.get(name)?.profile;
  return ["train", "training"].some((word) => profile?.isShared(word));
}

/** Sets aside the columns that are no measurement, and takes a unit from a name such as `Weight (kg)`. */
export function settleColumns(columns: readonly ValueColumn[], survey: FeedSurvey): void {
  const names = columns.map(({ name }) => name);
  const mixed = inMixedUnits(names, survey);
  const seen = new Set<string>();
  for (const name of names) {
    if (isIdentifyingName(name)) survey.leftOut.set(name, "named like an identifier or a note");
    else if (isDataSplit(name, survey)) survey.leftOut.set(name, "a split into training and test data");
    else if (seen.has(name)) survey.leftOut.set(name, "named twice");
    else if (mixed.has(wordsOf(name)))
      survey.leftOut.set(name, "in mixed units that another column gives; send these as format result");
    seen.add(name);
    const [unit, units] = [statedUnit(name), survey.candidates.get(name)?.profile.units];
    if (unit && units?.size === 0) units.set(unit, 1);
  }
  for (const name of survey.leftOut.keys()) survey.candidates.delete(name);
}
