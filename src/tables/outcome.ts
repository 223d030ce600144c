import { SprimeError, UsageError } from "../errors.js";
import type { Family } from "../estimator/types.js";
import { plural } from "../plural.js";
import type { AssignedRoles, ColumnOptions } from "./column-roles.js";
import type { Numbers, RawColumn } from "./columns/cells.js";
import { holdsTimes } from "./columns/column-signs.js";
import { readLevels } from "./columns/levels.js";
import { isNumeric, LEFT_OUT_REASONS } from "./columns/read-column.js";
import { holdsMultiSelect } from "./columns/ticked-boxes.js";
import { logarithms } from "./covariates.js";
import { type EventCoding, readEvents } from "./event-column.js";

export interface TableOutcome {
  readonly name: string;
  readonly family: Family;
  /** By row, as the estimator takes them: NaN where the outcome or its time is missing. */
  readonly values: Float64Array;
  /** How its cells read as numbers; null for an event. */
  readonly numbers: Numbers | null;
  readonly isLog: boolean;
  readonly event: EventCoding | null;
  /** For Cox. `untimed` counts the rows that have an outcome and no time. */
  readonly time: { readonly name: string; readonly numbers: Numbers; readonly untimed: number } | null;
}

function requireNumbers(column: RawColumn, role: string, advice: string): Numbers {
  const { name, numbers } = column;
  if (numbers.usable > 0 && isNumeric(numbers) && holdsMultiSelect(column) !== "surely") return numbers;
  let cause = `is not numeric. ${advice}`;
  if (numbers.ambiguous > 0) cause = `holds ${LEFT_OUT_REASONS.ambiguous_numbers}`;
  else if (numbers.usable + numbers.unreadable === 0) cause = "has no value in any row";
  throw new SprimeError(`The ${role} "${name}" ${cause}`);
}

function readDurations(column: RawColumn): Numbers {
  const { name } = column;
  const advice = "It must say how long each patient was followed, such as a number of days";
  if (column.numbers.unreadable > 0 && holdsTimes(column.cells()))
    throw new SprimeError(`The time "${name}" holds dates. ${advice}`);
  const numbers = requireNumbers(column, "time", advice);
  const negative = numbers.values.filter((value) => value < 0).length;
  if (negative === 0) return numbers;
  throw new SprimeError(
    `The time "${name}" is negative in ${plural(negative, "row")}. Correct it, or name a code for missing with --missing`,
  );
}

function chooseFamily({ outcome, time }: AssignedRoles, options: ColumnOptions, isWords: boolean): Family {
  const family =
    options.family ?? (time ? "cox" : isWords || options.event !== undefined ? "logistic" : "linear");
  if (family === "cox" && !time)
    throw new UsageError(
      `time: a Cox model of "${outcome.name}" needs the column with the time to the event, as --time`,
    );
  if (family !== "cox" && time) throw new UsageError(`time: "${time.name}" is only for --family cox`);
  if (family !== "cox" && options.competing !== undefined)
    throw new UsageError("competing: it is only for --family cox");
  return family;
}

/** Reads the outcome as its family needs it, and chooses the family if the user did not. */
export function readOutcome(roles: AssignedRoles, options: ColumnOptions): TableOutcome {
  const column = roles.outcome;
  const { name, numbers } = column;
  if (numbers.usable + numbers.ambiguous + numbers.unreadable === 0)
    throw new SprimeError(`The outcome "${name}" has no value in any row`);
  const words = numbers.unreadable > 0 && !isNumeric(numbers) ? readLevels(column.cells()).length : 0;
  const family = chooseFamily(roles, options, words === 2);
  const isLog = roles.log.includes(column);
  if (family === "linear" && words !== 2 && options.event === undefined) {
    requireNumbers(
      column,
      "outcome",
      `It has ${plural(words, "different value")}, and an event has two. Name with --missing any that mean that it is unknown`,
    );
    const values = isLog ? logarithms(name, numbers.values) : numbers.values;
    return { name, family, values, numbers, isLog, event: null, time: null };
  }
  if (isLog) throw new UsageError(`log: the outcome "${name}" is an event, and has no logarithm`);
  const { coding, values } = readEvents(column, options);
  const outcome = { name, family, values, numbers: null, isLog, event: coding, time: null };
  if (!roles.time) return outcome;
  const durations = readDurations(roles.time);
  const isUntimed = (row: number): boolean => Number.isNaN(durations.values[row]);
  const untimed = values.filter((value, row) => value >= 0 && isUntimed(row)).length;
  const timed = values.map((value, row) => (isUntimed(row) ? Number.NaN : value));
  return { ...outcome, values: timed, time: { name: roles.time.name, numbers: durations, untimed } };
}
