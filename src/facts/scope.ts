import { createHash } from "node:crypto";
import type { Config } from "../config/schema.js";
import { isDerived, type Variable } from "../config/sections/variable-schema.js";

/** The variables whose values come from the sources. A `take` list counts once. */
export function readVariables({ variables }: Pick<Config, "variables">): Variable[] {
  return variables.filter((variable) => variable.index === variable.reads && !isDerived(variable));
}

/** A digest of the cohorts and variables that messages are read for. When it changes, a backfill may be due. */
export function scopeOf(config: Config): string {
  const cohorts = config.cohorts.map(({ name }) => name).sort();
  const variables = readVariables(config)
    .map(({ declaredAs }) => declaredAs)
    .sort();
  return createHash("sha256")
    .update(JSON.stringify([cohorts, variables]))
    .digest("hex")
    .slice(0, 12);
}
