import type { Config } from "../../../config/schema.js";
import { partsOf } from "../../../facts/key.js";
import { readVariables } from "../../../facts/scope.js";
import { json } from "../../patients/state-entries.js";
import { addedVariables, type StoredSettings } from "../../patients/stored-settings.js";
import type { StoredCoverage } from "./coverage.js";

/** By cohort, what it has not read of the sources' history: everything, or the variables with these indexes. */
export type LackingHistory = ReadonlyMap<string, "all" | ReadonlySet<number>>;

/** Whether `lackingHistory` needs the state entry with this key. */
export const isBackfillEntry = (key: string): boolean =>
  key.startsWith("layout/") || key.startsWith("coverage/");

/**
 * Works out what a backfill must bring, from the entries of every state partition. The answer is the same before and
 * after the cohorts have taken up the new configuration, which they do while ingest starts.
 */
export function lackingHistory(
  config: Config,
  entries: Iterable<[key: string, value: Buffer]>,
): LackingHistory {
  const lacking = new Map<string, "all" | Set<string>>();
  for (const [key, value] of entries) {
    const [kind, cohort = ""] = partsOf(key);
    const { isNew, added } =
      kind === "coverage"
        ? json.decode<StoredCoverage>(value)
        : { isNew: false, added: addedVariables(json.decode<StoredSettings>(value), config) };
    const before = lacking.get(cohort) ?? [];
    lacking.set(cohort, isNew || before === "all" ? "all" : new Set([...before, ...added]));
  }
  const variables = readVariables(config);
  const result = new Map<string, "all" | Set<number>>();
  for (const { name } of config.cohorts) {
    const names = lacking.get(name) ?? "all";
    const indexes = variables.flatMap(({ declaredAs, index }) =>
      names !== "all" && names.has(declaredAs) ? index : [],
    );
    if (names === "all") result.set(name, "all");
    else if (indexes.length > 0) result.set(name, new Set(indexes));
  }
  return result;
}
