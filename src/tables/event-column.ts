import { SprimeError, UsageError } from "../errors.js";
import { foldText } from "../formats/names.js";
import type { CellValue, ColumnOptions } from "./column-parts.js";
import type { RawColumn } from "./columns/cells.js";
import { levelFinder, readLevels } from "./columns/levels.js";

const EVENT_WORD =
  /^(?:y|yes|t|true|ja|oui|s[ií]|\++|pos|positive|present|event|case|dead|died|death|deceased|expired|non-?survivor|readmitted)$/;
const NO_EVENT_WORD =
  /^(?:n|f|false|nein|-|neg|negative|absent|control|censored|alive|living|lived|surviv\w+|(?:no|not|non|none|never)\b.*)$/;

/** How a column says whether the event happened. */
export interface EventCoding {
  /** The value that was taken as the event, as the table spells it. */
  readonly value: string;
  /** `rarer` is a guess: neither the user nor the values' meaning said which. */
  readonly chosen: "named" | "meaning" | "greater" | "rarer";
  readonly competing: string | null;
}

/** A column's distinct values, and by row the index of its own: NaN for a gap. */
interface Coded {
  readonly names: readonly string[];
  readonly indexes: Float64Array;
  readonly isNumeric: boolean;
}

function code({ numbers, cells }: RawColumn): Coded {
  if (numbers.unreadable + numbers.ambiguous + numbers.censored > 0) {
    const all = cells();
    const names = readLevels(all).map(({ name }) => name);
    return { names, indexes: Float64Array.from(all, levelFinder(names)), isNumeric: false };
  }
  const distinct = [...new Set(numbers.values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const places = new Map(distinct.map((value, at) => [value, at]));
  const indexes = numbers.values.map((value) => places.get(value) ?? Number.NaN);
  return { names: distinct.map(String), indexes, isNumeric: true };
}

/** Which of two words means that the event happened, or -1 if they do not say. */
export function eventAmong(words: readonly string[]): number {
  const [first = 0, second = 0] = words
    .map(foldText)
    .map((word) => (EVENT_WORD.test(word) ? 1 : NO_EVENT_WORD.test(word) ? -1 : 0));
  if (first === second) return -1;
  return first > second ? 0 : 1;
}

function guessEvent({ names, indexes, isNumeric }: Coded, left: number[]): [number, EventCoding["chosen"]] {
  const words = left.map((at) => names[at]!);
  const meant = isNumeric ? -1 : eventAmong(words);
  if (meant >= 0) return [left[meant] ?? -1, "meaning"];
  if (isNumeric && words.every((word) => word === "0" || word === "1"))
    return [names.indexOf("1"), "meaning"];
  if (isNumeric) return [left.at(-1)!, "greater"];
  const [first, second = Infinity] = left.map((at) => indexes.filter((index) => index === at).length);
  return [left[first! < second ? 0 : 1]!, "rarer"];
}

/** By row: 1 for the event, 2 for a competing one, 0 for neither, and NaN where the cell is missing. */
export function readEvents(
  column: RawColumn,
  options: Pick<ColumnOptions, "event" | "competing">,
): { coding: EventCoding; values: Float64Array } {
  const coded = code(column);
  const { names, indexes } = coded;
  const find = (part: string, value: CellValue): number => {
    const at = levelFinder(names)(value);
    if (at >= 0) return at;
    throw new UsageError(`${part}: no row has "${value}" in the outcome "${column.name}"`);
  };
  const competing = options.competing === undefined ? -1 : find("competing", options.competing);
  const left = [...names.keys()].filter((at) => at !== competing);
  if (left.length > 2) {
    throw new SprimeError(
      `The outcome "${column.name}" has ${names.length} different values, and an event has two. ` +
        "Recode it, or name with --missing the values that mean that it is unknown",
    );
  }
  const [event, chosen] =
    options.event === undefined ? guessEvent(coded, left) : [find("event", options.event), "named" as const];
  if (event < 0 || (left.length < 2 && chosen !== "named" && chosen !== "meaning"))
    throw new SprimeError(`The outcome "${column.name}" has no event: every row has the same value`);
  if (event === competing) throw new UsageError("competing: it must be another value than the event");
  return {
    coding: { value: names[event]!, chosen, competing: names[competing] ?? null },
    values: indexes.map((at) => (Number.isNaN(at) ? at : at === event ? 1 : at === competing ? 2 : 0)),
  };
}
