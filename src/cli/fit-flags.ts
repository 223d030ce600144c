import type { Command } from "commander";
import { z } from "zod";
import { modelSchema } from "../config/model-schema.js";
import { UsageError } from "../errors.js";
import type { ModelOptions } from "../estimator/types.js";
import { parseNumber } from "../formats/values/number.js";

function wordsOf(schema: z.core.SomeType): string[] {
  if (schema instanceof z.ZodDefault) return wordsOf(schema.unwrap());
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(wordsOf);
  if (schema instanceof z.ZodEnum) return schema.options.map(String);
  if (schema instanceof z.ZodLiteral) return [...schema.values].map(String);
  return ["number"];
}

/** One flag for each key of a cohort's `model`. */
export function addModelFlags(command: Command): void {
  command.optionsGroup("The model:");
  for (const [key, schema] of Object.entries(modelSchema.shape)) {
    const help = `${schema.description} (default: ${schema.parse(undefined)})`;
    command.option(`--${key} <${wordsOf(schema).join("|")}>`, help);
  }
}

export function modelOptionsOf(flags: object): ModelOptions {
  const given = Object.entries(flags)
    .filter(([key]) => Object.hasOwn(modelSchema.shape, key))
    .map(([key, text]: [string, string]) => {
      const number = parseNumber(text);
      return [key, typeof number === "number" ? number : text];
    });
  const parsed = modelSchema.safeParse(Object.fromEntries(given));
  if (parsed.success) return { ...parsed.data, family: parsed.data.family ?? "linear" };
  throw new UsageError(
    parsed.error.issues.map(({ path, message }) => `--${path.join()}: ${message}`).join("\n"),
  );
}
