import { modelSchema } from "../../config/sections/model-schema.js";
import { UsageError } from "../../errors.js";
import { parseNumber } from "../../formats/values/number.js";
import { type CheckedOptions, checkOptions } from "../../library/fit-options.js";
import type { FitFlags } from "./flags.js";

const pieces = (list: string): string[] =>
  list
    .split(",")
    .map((piece) => piece.trim())
    .filter(Boolean);

/** Splits lists of column names at commas, unless the whole text is a column's name. */
function names(lists: readonly string[] | undefined, columns: readonly string[]): string[] | undefined {
  return lists?.flatMap((list) => (columns.includes(list) ? [list] : pieces(list)));
}

/** Cuts `COLUMN=VALUE` in two. Either may hold an `=` of its own, as the level `>=65` does. */
function assignment(text: string, columns: readonly string[]): [column: string, value: string] | null {
  const at =
    columns.findLast((name) => name.includes("=") && text.startsWith(`${name}=`))?.length ??
    text.indexOf("=");
  return at > 0 ? [text.slice(0, at).trim(), text.slice(at + 1).trim()] : null;
}

function references(lists: readonly string[], columns: readonly string[]): Record<string, string> {
  const each = lists.flatMap((list) =>
    pieces(list).every((piece) => piece.indexOf("=") > 0) ? pieces(list) : [list],
  );
  return Object.fromEntries(
    each.map((text) => {
      const pair = assignment(text, columns);
      if (!pair) throw new UsageError(`--reference: expected COLUMN=LEVEL, as sex=F, and got "${text}"`);
      return pair;
    }),
  );
}

function missingCodes(
  lists: readonly string[],
  columns: readonly string[],
  id?: string,
): CheckedOptions["missing"] {
  const pairs = lists.map((list) => assignment(list, columns));
  const everywhere = lists.filter((_, k) => !pairs[k]).flatMap(pieces);
  if (pairs.every((pair) => !pair)) return everywhere;
  const named = everywhere.length > 0 ? columns.filter((name) => name !== id && name !== "") : [];
  const codes = new Map(named.map((name) => [name, everywhere]));
  for (const [name, list] of pairs.filter((pair) => pair !== null))
    codes.set(name, [...(codes.get(name) ?? []), ...pieces(list)]);
  return Object.fromEntries(codes);
}

function numberOrText(given: unknown): unknown {
  const number = typeof given === "string" ? parseNumber(given) : null;
  return typeof number === "number" ? number : given;
}

/** The library's options that the flags stand for, in a table with these columns. */
export function optionsOf(flags: FitFlags, columns: readonly string[]): CheckedOptions {
  const { outcome, id, time, event, competing, horizon, reference, missing, curves } = flags;
  const model = Object.entries(flags).filter(([key]) => Object.hasOwn(modelSchema.shape, key));
  const lists = (["covariates", "ignore", "categorical", "keep", "log"] as const).map((key) => [
    key,
    names(flags[key], columns),
  ]);
  const options = {
    ...Object.fromEntries([...model.map(([key, text]) => [key, numberOrText(text)]), ...lists]),
    ...{ outcome, id, time, event, competing },
    horizon: numberOrText(horizon),
    curves: curves === true ? curves : names(curves, columns),
    reference: reference && references(reference, columns),
    missing: missing && missingCodes(missing, columns, id),
  };
  if (flags.predictions !== undefined && time !== undefined && horizon === undefined)
    throw new UsageError(
      "--predictions: a Cox model predicts the risk by a given time. Give it with --horizon",
    );
  if (flags.markImputed && flags.imputed === undefined)
    throw new UsageError("--mark-imputed: it marks the table that --imputed writes, so give that too");
  return checkOptions(options, "--");
}
