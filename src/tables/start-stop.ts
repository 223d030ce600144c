/** A Cox model here follows every row from time 0. These checks find tables whose rows enter the risk set later. */
import { SprimeError } from "../errors.js";
import type { AssignedRoles } from "./column-roles.js";
import type { RawColumn } from "./columns/cells.js";
import { wordsOf } from "./columns/column-signs.js";

const START_WORD = /(?:^| )(?:t? ?start|begin|entry|enter|from|t ?0|time ?0)(?:time|age|day)?(?: |$)/;
const STOP_WORD = /(?:^| )t?(?:stop|end|exit)(?:time|age|day)?(?: |$)|(?:^| )to$/;
const FEWEST_CONTINUED = 3;
/** The share of rows that must start no later than they stop. Real tables have a few mistakes. */
const LEAST_SHARE_BEFORE = 0.95;

export interface StartColumn {
  readonly column: RawColumn;
  /** Whether rows start where others stop, so that they are intervals of one follow-up. Else it is delayed entry. */
  readonly isChained: boolean;
}

function comesBefore(starts: Float64Array, stops: Float64Array): boolean {
  let [both, before, later] = [0, 0, 0];
  for (let i = 0; i < starts.length; i++) {
    if (starts[i]! < 0) return false;
    if (Number.isNaN(starts[i]! + stops[i]!)) continue;
    both++;
    before += Number(starts[i]! <= stops[i]!);
    later += Number(starts[i]! > 0);
  }
  return both > starts.length / 2 && later > 0 && before >= LEAST_SHARE_BEFORE * both;
}

/** Whether rows start where another row of their patient stops. With no identifier, that is the row above. */
function isChained(starts: Float64Array, stops: Float64Array, id: RawColumn | null): boolean {
  const keyOf = (row: number, time: number): string => `${time} ${id ? id.cellAt(row) : row}`;
  const ends = new Set(Array.from(stops, (stop, row) => keyOf(id ? row : row + 1, stop)));
  const later = [...starts.keys()].filter((row) => starts[row]! > 0 && starts[row]! < stops[row]!);
  const continued = later.filter((row) => ends.has(keyOf(row, starts[row]!))).length;
  return continued >= FEWEST_CONTINUED && continued > 0.6 * later.length;
}

/** The column that says when each row's follow-up starts, if the table has one beside its `time`. */
export function findStartColumn({ columns, time, outcome, id }: AssignedRoles): StartColumn | null {
  if (!time) return null;
  const stops = time.numbers.values;
  const earlier = columns.filter(
    (one) => ![time, outcome, id].includes(one) && comesBefore(one.numbers.values, stops),
  );
  const chained = earlier.find(({ numbers }) => isChained(numbers.values, stops, id));
  if (chained) return { column: chained, isChained: true };
  // `age_at_entry` beside `days` is a covariate, and beside `age_at_exit` it is the start.
  const isPaired = (name: string): boolean =>
    STOP_WORD.test(wordsOf(time.name)) || wordsOf(name).replace(START_WORD, "").replace("time", "") === "";
  const named = earlier.find(({ name }) => START_WORD.test(wordsOf(name)) && isPaired(name));
  return named ? { column: named, isChained: false } : null;
}

/** Intervals taken as whole follow-ups give wrong hazard ratios, so they are refused unless the start is ignored. */
export function refuseIntervals(start: StartColumn | null, { time, ignore }: AssignedRoles): void {
  if (!start?.isChained || ignore.includes(start.column)) return;
  throw new SprimeError(
    `"${start.column.name}" and "${time!.name}" start and stop intervals of one follow-up, as for time-varying covariates, which fit cannot model. ` +
      "Give one row for each patient, with the covariates at its start. If every row does count from 0, name the first column with --ignore",
  );
}

export function startWarnings(start: StartColumn | null, { time }: AssignedRoles): string[] {
  if (!start) return [];
  const { name } = start.column;
  const meaning = start.isChained ? "starts an interval" : "looks like the time of entry";
  return [
    `delayed-entry: ${name} ${meaning}, but every row was followed from 0 to ${time!.name}, which biases the hazard ratios. To count from entry, give --time a column of ${time!.name} less ${name}`,
  ];
}
