import { unitConverter } from "../../formats/units/convert.js";
import { isKnownUnit } from "../../formats/units/parse.js";
import { hasFractions } from "../../tables/columns/cells.js";
import { hasCodeShape } from "../../tables/columns/missing-codes.js";
import type { ProfiledColumn } from "../../tables/columns/profile.js";
import { LEFT_OUT_REASONS } from "../../tables/columns/read-column.js";
import { rangeOf } from "../../tables/columns/spread.js";
import { isCategoryName } from "../columns/column-names.js";
import type { CandidateVariable, FeedSurvey } from "../survey/survey.js";
import type { YamlValue } from "../yaml-text.js";

/** A variable's keys in the draft, and the remarks for its comment. */
export interface VariableSettings {
  readonly keys: Record<string, YamlValue>;
  readonly remarks: string[];
  /** Whether it has just two values. */
  readonly isBinary?: boolean;
}

export interface VariableDraft extends VariableSettings {
  readonly name: string;
  /** Undefined for a marker that `at` feeds. */
  readonly from: string | undefined;
  /** A variable with `comment` is written as a comment, ready to be switched on. */
  readonly use: "marker" | "outcome" | "covariate" | "comment";
}

const MOST_LEVELS = 20;
const TEXT = `free text, or of more than ${MOST_LEVELS} levels`;
const FLAG = /^(?:true|false|yes|no)$/i;
const UNBOUNDED = 1e9;
/**
 * A variable is left out as constant only with this many patients, since fewer may share a value by chance.
 */
const ENOUGH_PATIENTS = 10;
/**
 * A level is compared with patients' identifiers only from this length on, since a level such as 1 may equal
 * one by chance.
 */
const SHORTEST_RECOGNISABLE_IDENTIFIER = 4;
/** The lowest positive placeholder that gets a range. A range drops values for good, and many measurements reach 99. */
const LEAST_HIGH_CODE = 555;
/** `ColumnProfile` cuts longer text short. */
const LONGEST_LEVEL = 79;

/** Drafts a range that excludes placeholders such as -1. Its ends are round numbers, and never a patient's value. */
function rangeWithoutPlaceholders(
  { missingCodes, values }: ProfiledColumn,
  settings: VariableSettings,
): void {
  const [least, greatest] = rangeOf(values.filter((value) => !missingCodes.includes(value)));
  const isFar = (code: number): boolean =>
    code < 0 ? least >= 0 || least > code / 3 : code >= LEAST_HIGH_CODE && greatest < code / 3;
  const found = missingCodes.filter((code) => hasCodeShape(code) && isFar(code));
  if (found.length === 0) return;
  const low = Math.max(
    -UNBOUNDED,
    ...found.filter((code) => code < 0).map((code) => (least >= 0 ? 0 : code + 1)),
  );
  const high = Math.min(UNBOUNDED, ...found.filter((code) => code > 0).map((code) => Math.floor(code) - 1));
  settings.keys.range = [low, high];
  settings.remarks.push(`${found.join(" and ")} taken to mean "not measured"`);
}

function chooseUnit({ code, profile }: CandidateVariable, name: string, settings: VariableSettings): void {
  const [unit, ...others] = [...profile.units].sort((a, b) => b[1] - a[1]).map(([spelling]) => spelling);
  if (unit === undefined) return;
  settings.keys.unit = unit;
  if (!isKnownUnit(unit)) settings.remarks.push("an unknown unit: only this spelling will pass");
  const convert = unitConverter({ name, from: [code], unit });
  const foreign = others.filter((other) => convert(other) === null);
  if (foreign.length > 0)
    settings.remarks.push(`also comes in ${foreign.join(", ")}: give molarMass or factors`);
}

/** The levels that are safe to print, commonest first. Text that only one patient has may be a name, and is left out. */
function printableLevels(
  { profile, isCoded }: CandidateVariable,
  { levels, values }: ProfiledColumn,
  survey: FeedSurvey,
): string[] | undefined {
  const all = levels!.map((text, at) => ({ text, count: values.filter((value) => value === at).length }));
  const isIdentifier = (text: string): boolean =>
    text.length >= SHORTEST_RECOGNISABLE_IDENTIFIER && survey.patients.has(text);
  if (all.length > MOST_LEVELS || levels!.some((text) => isIdentifier(text) || text.length > LONGEST_LEVEL))
    return undefined;
  const isSafe = (text: string): boolean =>
    profile.isShared(text) || isCoded || /^(?:\S{1,2}|(?:fe)?male)$/i.test(text);
  const safe = all
    .filter(({ text }) => isSafe(text) && text !== "__proto__")
    .sort((a, b) => b.count - a.count);
  const total = (some: typeof all): number => some.reduce((sum, { count }) => sum + count, 0);
  return safe.length > 0 && total(safe) >= total(all) / 2 ? safe.map(({ text }) => text) : undefined;
}

function draftText(
  candidate: CandidateVariable,
  column: ProfiledColumn,
  survey: FeedSurvey,
  isOutcome: boolean,
): VariableSettings | string {
  const texts = column.levels!;
  if (!candidate.isCoded && texts.every((text) => FLAG.test(text))) {
    return { keys: { range: [0, 1] }, remarks: ["no is 0, yes is 1"], isBinary: true };
  }
  if (candidate.code === "sex" && candidate.isCoded) {
    return { keys: { levels: [...new Set(["female", "male", ...texts])] }, remarks: [] };
  }
  const levels = printableLevels(candidate, column, survey);
  if (isOutcome && (levels?.length !== 2 || texts.length !== 2)) return "text";
  if (!levels) return TEXT;
  if (levels.length === 1) return "constant";
  const rare = texts.length - levels.length;
  if (isOutcome) return { keys: { levels }, remarks: ["the second level is the event"], isBinary: true };
  return { keys: { levels }, remarks: rare > 0 ? [`not listed: ${rare} that one patient alone has`] : [] };
}

function draftNumber(
  candidate: CandidateVariable,
  column: ProfiledColumn,
  name: string,
  isOutcome: boolean,
): VariableSettings | string {
  const { min, max, values, numbers } = column;
  const { units, patients } = candidate.profile;
  const isWhole = !hasFractions(values) && numbers!.unreadable === 0 && units.size === 0;
  if (!isOutcome && isWhole && min >= 1e6 && max < 10 * min) return "numbered like an identifier";
  if (
    !isOutcome &&
    isWhole &&
    candidate.kind === "person" &&
    /year/i.test(name) &&
    !/birth/i.test(name) &&
    min > 1900
  )
    return "times";
  if (!isOutcome && min === max && patients.size >= ENOUGH_PATIENTS) return "constant";
  const codes = [...new Set(values)].filter((code) => code >= 0).sort((a, b) => a - b);
  const isFew = codes.length > 2 && codes.length <= MOST_LEVELS && values.length >= 3 * codes.length;
  if (!isOutcome && isWhole && isFew && isCategoryName(candidate.code)) {
    return {
      keys: { levels: codes.map(String) },
      remarks: ["taken for codes; without levels it is a number"],
    };
  }
  const settings: VariableSettings = { keys: {}, remarks: [], isBinary: column.kind === "binary" };
  chooseUnit(candidate, name, settings);
  rangeWithoutPlaceholders(column, settings);
  return settings;
}

/**
 * Drafts the settings of a column or code that has values. Returns the reason as text if it cannot be a
 * variable.
 */
export function draftSettings(
  candidate: CandidateVariable,
  name: string,
  survey: FeedSurvey,
  isOutcome: boolean,
): VariableSettings | string {
  if (candidate.profile.count === 0) return "empty";
  const column = candidate.profile.read(candidate.isCoded ? "categorical" : "named");
  if (column === "ambiguous_numbers")
    return { keys: {}, remarks: ["set the source's decimal: its numbers may be read either way"] };
  if (typeof column === "string") return column === "too_many_levels" ? TEXT : LEFT_OUT_REASONS[column];
  return column.kind === "categorical"
    ? draftText(candidate, column, survey, isOutcome)
    : draftNumber(candidate, column, name, isOutcome);
}
