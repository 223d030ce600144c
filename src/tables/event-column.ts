import { SprimeError, UsageError } from "../errors.js";
import { foldText } from "../formats/names.js";
import type { CellValue, ColumnOptions } from "./column-roles.js";
import type { RawColumn } from "./columns/cells.js";
import { levelFinder, readLevels } from "./columns/levels.js";
import {
  codeAndLabel,
  eventAmong,
  flagsNoEvent,
  isCdiscCensoring,
  isNamedForCensoring,
  isYesOrNo,
} from "./event-words.js";

/** How a column says whether the event happened. */
export interface EventCoding {
  /** The value that was taken as the event, as the table spells it. */
  readonly value: string;
  /**
   * How the event was chosen. `named`: by the user. `meaning`: by its word, or as the 1 beside 0. `greater`:
   * as the greater number. The last three are guesses. `reversed`: the column's name says that it flags the
   * absence of the event. `unclear`: its name suggests that, and the "yes" was still taken. `rarer`: as the
   * rarer value, since nothing said which.
   */
  readonly chosen: "named" | "meaning" | "greater" | "reversed" | "unclear" | "rarer";
  readonly competing: string | null;
}

/** A column's distinct values, and for each row the index of its value, or NaN for a gap. */
interface Factor {
  readonly names: readonly string[];
  readonly indexes: Float64Array;
  readonly isNumeric: boolean;
}

/** The index of the event among the distinct values, or -1, and how it was chosen. */
type EventChoice = [event: number, chosen: EventCoding["chosen"]];

function toFactor({ numbers, cells }: RawColumn): Factor {
  if (numbers.unreadable - numbers.missingWords + numbers.ambiguous + numbers.censored > 0) {
    const all = cells();
    const names = readLevels(all).map(({ name }) => name);
    return { names, indexes: Float64Array.from(all, levelFinder(names)), isNumeric: false };
  }
  const distinct = [...new Set(numbers.values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const places = new Map(distinct.map((value, at) => [value, at]));
  const indexes = numbers.values.map((value) => places.get(value) ?? Number.NaN);
  return { names: distinct.map(String), indexes, isNumeric: true };
}

function guessByValues({ names, indexes, isNumeric }: Factor, candidates: number[]): EventChoice {
  const words = candidates.map((at) => names[at]!);
  const meant = isNumeric ? -1 : eventAmong(words);
  if (meant >= 0) return [candidates[meant] ?? -1, "meaning"];
  if (isNumeric && words.every((word) => word === "0" || word === "1"))
    return [names.indexOf("1"), "meaning"];
  if (isNumeric) return [candidates.at(-1)!, "greater"];
  const [first, second = Infinity] = candidates.map((at) => indexes.filter((index) => index === at).length);
  return [candidates[first! < second ? 0 : 1]!, "rarer"];
}

/** Guesses the event by the values and the column's name. Only a Cox model reverses a flag such as `survived`. */
function guessEvent(name: string, factor: Factor, candidates: number[], isTimed: boolean): EventChoice {
  const byValues = guessByValues(factor, candidates);
  const words = candidates.map((at) => factor.names[at]!);
  const flag = isTimed || isNamedForCensoring(name) ? flagsNoEvent(name) : "no";
  const isFlag = words.every(isYesOrNo);
  if (flag === "no" || !(isFlag || factor.isNumeric)) return byValues;
  if (flag === "unclear" || !isFlag || !isTimed) return [byValues[0], "unclear"];
  return [candidates.find((at) => at !== byValues[0]) ?? -1, "reversed"];
}

/** A value such as `1:DECEASED` can be named whole, by its code or by its label. */
function findValue(names: readonly string[], value: CellValue): number {
  const whole = levelFinder(names)(value);
  if (whole >= 0) return whole;
  const matches = names.filter((name) => Object.values(codeAndLabel(name)).includes(foldText(String(value))));
  return matches.length === 1 ? names.indexOf(matches[0]!) : -1;
}

/** By row: 1 for the event, 2 for a competing one, 0 for neither, and NaN where the cell is missing. */
export function readEvents(
  column: RawColumn,
  options: Pick<ColumnOptions, "event" | "competing" | "time">,
): { coding: EventCoding; values: Float64Array } {
  const factor = toFactor(column);
  const { names, indexes } = factor;
  const find = (role: string, value: CellValue): number => {
    const at = findValue(names, value);
    if (at >= 0) return at;
    throw new UsageError(`${role}: no row has "${value}" in the outcome "${column.name}"`);
  };
  const competing = options.competing === undefined ? -1 : find("competing", options.competing);
  const named = options.event === undefined ? null : find("event", options.event);
  const isTimed = options.time !== undefined;
  const candidates = [...names.keys()].filter((at) => at !== competing);
  const hasCensoringReasons =
    isTimed && isCdiscCensoring(column.name) && factor.isNumeric && names[0] === "0" && (named ?? 0) === 0;
  if (candidates.length > 2 && !hasCensoringReasons) {
    throw new SprimeError(
      `The outcome "${column.name}" has ${names.length} different values, and an event has two. ` +
        "Recode it, or name with --missing the values that mean that it is unknown",
    );
  }
  let [event, chosen]: EventChoice = [named ?? 0, named === null ? "reversed" : "named"];
  if (named === null && !hasCensoringReasons)
    [event, chosen] = guessEvent(column.name, factor, candidates, isTimed);
  if (event < 0 || (candidates.length < 2 && (chosen === "greater" || chosen === "rarer")))
    throw new SprimeError(`The outcome "${column.name}" has no event: every row has the same value`);
  if (event === competing) throw new UsageError("competing: it must be another value than the event");
  return {
    coding: { value: names[event]!, chosen, competing: names[competing] ?? null },
    values: indexes.map((at) => (Number.isNaN(at) ? at : at === event ? 1 : at === competing ? 2 : 0)),
  };
}
