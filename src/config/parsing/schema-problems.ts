import { z } from "zod";
import { didYouMean, type KeyPath, type Problem } from "../problem.js";
import { configSchema } from "../schema.js";

type JsonSchema = z.core.JSONSchema.JSONSchema;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "keys and values",
  record: "keys and values",
};

export function configJsonSchema(): JsonSchema {
  return z.toJSONSchema(configSchema, { io: "input", target: "draft-7" });
}

/** A JSON Schema and every branch of its unions. */
export function alternatives(schema: unknown): JsonSchema[] {
  if (typeof schema !== "object" || schema === null) return [];
  const { anyOf = [], oneOf = [] } = schema as JsonSchema;
  return [schema as JsonSchema, ...[...anyOf, ...oneOf].flatMap(alternatives)];
}

function keysAllowedAt(path: KeyPath): string[] {
  let schemas = alternatives(configJsonSchema());
  for (const step of path) {
    schemas = schemas.flatMap((schema) =>
      alternatives(schema.properties?.[String(step)] ?? schema.items ?? schema.additionalProperties),
    );
  }
  return [...new Set(schemas.flatMap((schema) => Object.keys(schema.properties ?? {})))];
}

/** Rewords Zod's errors in the configuration's terms. No message quotes a value, which may be a secret. */
export const expectation: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === "invalid_type") {
    return `${issue.input === undefined ? "missing; " : ""}expected ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
  }
  if (issue.code === "invalid_value") return `expected one of ${issue.values.join(", ")}`;
  if (issue.code === "invalid_format") return `expected a valid ${issue.format}`;
  if (issue.code !== "too_small" && issue.code !== "too_big") return undefined;
  const bound = issue.code === "too_small" ? `at least ${issue.minimum}` : `at most ${issue.maximum}`;
  if (issue.origin === "string") return "expected text that is not empty";
  if (issue.origin === "array") return `expected a list of ${bound}`;
  return issue.code === "too_small" && !issue.inclusive
    ? `expected more than ${issue.minimum}`
    : `expected ${bound}`;
};

export function schemaProblems(issues: readonly z.core.$ZodIssue[], parent: KeyPath = []): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...parent, ...issue.path];
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => {
        const allowed = keysAllowedAt(path).filter((other) => other !== key);
        const hint = didYouMean(key, allowed) || `; expected one of ${allowed.join(", ")}`;
        return { path: [...path, key], message: `unknown key${hint}` };
      });
    }
    if (issue.code === "invalid_union") {
      // The alternative that the user meant is the one that failed inside, not on its type.
      const meant = issue.errors.find((errors) =>
        errors.some((inner) => inner.path.length > 0 || inner.code === "unrecognized_keys"),
      );
      if (meant) return schemaProblems(meant, path);
      const wanted = issue.errors.map(([first]) => first?.message.replace(/^.*?expected /, ""));
      if (issue.message === "Invalid input") return [{ path, message: `expected ${wanted.join(", or ")}` }];
    }
    return [{ path, message: issue.message }];
  });
}
