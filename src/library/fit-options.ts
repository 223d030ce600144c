import * as z from "zod";
import { didYouMean } from "../config/problem.js";
import { modelSchema } from "../config/sections/model-schema.js";
import { UsageError } from "../errors.js";
import type { ModelOptions } from "../estimator/types.js";
import type { ColumnOptions } from "../tables/column-roles.js";

/** The estimator's options that do not depend on the table's columns. */
export type MethodOptions = Omit<ModelOptions, "family" | "keep">;

export type CheckedOptions = ColumnOptions & MethodOptions;

const name = z.string("expected the name of a column");
const names = z.array(z.string(), "expected a list of column names").optional();
const value = z.union([z.string(), z.number(), z.boolean()], "expected text, a number or a flag");
const HORIZON = "expected a number above zero, in the unit of the time column";

const optionsSchema = modelSchema.extend({
  outcome: name,
  event: value.optional(),
  competing: value.optional(),
  time: name.optional(),
  horizon: z.number(HORIZON).positive(HORIZON).optional(),
  id: name.optional(),
  covariates: names,
  ignore: names,
  categorical: names,
  log: names,
  reference: z.record(z.string(), value.optional(), 'expected levels by column, as { sex: "F" }').optional(),
  missing: z
    .union(
      [z.array(value), z.record(z.string(), z.array(value))],
      "expected a list of values, or lists by column",
    )
    .optional(),
});

/** Fills in the defaults. Each error starts with `prefix` and the option's name. */
export function checkOptions(options: unknown, prefix = ""): CheckedOptions {
  const parsed = optionsSchema.safeParse(options ?? {});
  if (parsed.success) {
    const { horizon, time } = parsed.data;
    if (horizon === undefined || time !== undefined) return parsed.data;
    throw new UsageError(`${prefix}horizon: it is only for a Cox model, which needs ${prefix}time`);
  }
  const { outcome, family } = Object(options);
  const problems = parsed.error.issues.flatMap((issue) => {
    if (issue.code === "unrecognized_keys")
      return issue.keys.map(
        (key) => `${key}: unknown option${didYouMean(key, Object.keys(optionsSchema.shape))}`,
      );
    if (issue.path[0] === "family")
      return `${prefix}family: "${family}" is unknown. The outcome "${outcome}" can be fitted as linear, logistic or cox`;
    return `${prefix}${issue.path.join(".") || "options"}: ${issue.message}`;
  });
  throw new UsageError(problems.join("\n"));
}
