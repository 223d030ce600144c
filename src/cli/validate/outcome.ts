import { SprimeError, UsageError } from "../../errors.js";
import { parseNumber } from "../../formats/values/number.js";
import type { SavedQuestion } from "../../model/saved-model.js";
import { forecastsEvent } from "../../report/saved-subject.js";
import { assignRoles, type CellValue, type ColumnOptions } from "../../tables/column-roles.js";
import type { RawColumn } from "../../tables/columns/cells.js";
import { levelFinder } from "../../tables/columns/levels.js";
import { readOutcome, type TableOutcome } from "../../tables/outcome.js";
import { checkUnit, columnNamed } from "../../tables/scoring/model-columns.js";
import type { ValidateFlags } from "./flags.js";

/** What happened in a table's rows, read as the model's question needs it. */
export interface ObservedOutcome {
  readonly outcome: TableOutcome;
  readonly id: RawColumn | null;
  /** Null without follow-up times, and Infinity for a Cox model that gives no risk. */
  readonly horizon: number | null;
}

/** Reads the outcome's columns, which are named as at the fit unless a flag names them. */
export function readObserved(
  columns: readonly RawColumn[],
  question: SavedQuestion,
  flags: ValidateFlags,
): ObservedOutcome {
  const required = (flag: "outcome" | "time", atFit: string | null): string => {
    const name = flags[flag] ?? (atFit === null ? undefined : columnNamed(columns, atFit)?.name);
    if (name !== undefined) return name;
    const lack =
      atFit === null ? "A Cox model needs the follow-up times" : `The table has no column "${atFit}"`;
    throw new UsageError(`${lack}. Name the ${flag}'s column with --${flag}`);
  };
  const outcome = required("outcome", question.outcome);
  const time = question.family === "cox" ? required("time", question.time) : flags.time;
  const horizon = horizonOf(question, flags);
  const id =
    flags.id ?? (question.idColumn === null ? undefined : columnNamed(columns, question.idColumn)?.name);
  const missing = missingCodes(question, { [question.outcome]: outcome, [question.time ?? ""]: time });
  const roles = assignRoles(columns, { outcome, time, id, missing });
  const family = time !== undefined ? "cox" : forecastsEvent(question) ? "logistic" : "linear";
  const read = readOutcome(roles, { outcome, family, ...eventValues(roles.outcome, question, flags) });
  if (!read.event) checkUnit({ name: read.name, unit: question.unit }, roles.outcome, columns);
  else if (!forecastsEvent(question))
    throw new SprimeError(`The model forecasts a number, and the outcome "${read.name}" is an event`);
  else if (read.event.chosen === "rarer" || read.event.chosen === "greater")
    throw new UsageError(`Say with --event which value of "${read.name}" is the event`);
  return { outcome: read, id: roles.id, horizon };
}

/** A value that the fit took as the event is used again only if this table has it. */
function eventValues(
  column: RawColumn,
  question: SavedQuestion,
  flags: ValidateFlags,
): Pick<ColumnOptions, "event" | "competing"> {
  const ifPresent = (value: string | null): string | undefined => {
    if (value === null) return undefined;
    const find = levelFinder([value]);
    const isThere = column.numbers.values.some(
      (number, row) => find(column.cellAt(row)) === 0 || find(number) === 0,
    );
    return isThere ? value : undefined;
  };
  const event = flags.event ?? ifPresent(question.event);
  const competing = flags.competing ?? ifPresent(question.competing === event ? null : question.competing);
  return { event, competing };
}

function horizonOf({ family, horizon, ...question }: SavedQuestion, flags: ValidateFlags): number | null {
  const given = flags.horizon === undefined ? null : parseNumber(flags.horizon);
  if (given !== null && !(typeof given === "number" && given > 0 && given < Infinity))
    throw new UsageError("--horizon: expected a number above 0");
  if (family === "cox") {
    if (given === null || given === horizon) return horizon ?? Infinity;
    const own = horizon === null ? "has none" : `gives the risk by ${horizon}`;
    throw new UsageError(`--horizon: a Cox model's horizon is set at its fit, and this one ${own}`);
  }
  if (flags.time !== undefined && family === "linear" && question.event === null)
    throw new UsageError("--time: it is for an event, and the model forecasts a number");
  if ((flags.time === undefined) !== (given === null))
    throw new UsageError(
      "--time and --horizon go together: the follow-up, and the time by which the event is forecast",
    );
  return given;
}

/** The codes that `fit --missing` named for the outcome and the time, under those columns' names here. */
function missingCodes(
  { settings }: SavedQuestion,
  names: Readonly<Record<string, string | undefined>>,
): Record<string, CellValue[]> {
  const codes = Object.entries(settings.missing ?? {}).flatMap(([atFit, values]) => {
    const name = Object.hasOwn(names, atFit) ? names[atFit] : undefined;
    return name !== undefined && Array.isArray(values) ? [[name, values]] : [];
  });
  return Object.fromEntries(codes);
}
