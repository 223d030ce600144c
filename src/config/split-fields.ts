import type { Config } from "./schema.js";

/** The fields that a fact must carry as labels. */
export function splitFields(config: Config): string[] {
  return [...new Set(config.cohorts.flatMap(({ splitBy }) => splitBy ?? []))];
}
