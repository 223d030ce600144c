import { createHmac } from "node:crypto";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import { hasEncounters, lookBack } from "../../config/spans.js";
import { levelKey } from "../../config/variable-key.js";
import { UsageError } from "../../errors.js";
import { readVariables } from "../../facts/scope.js";

interface StoredVariable {
  readonly name: string;
  readonly unit: string | null;
  readonly levels: readonly string[] | null;
  /** The settings that act when a message is read, and so cannot reach facts already stored. */
  readonly reading: string;
  /** True while the configuration lacks the variable, whose values are then not read. */
  readonly isRemoved?: true;
}

/** The settings that give a cohort's stored facts their meaning. */
export interface StoredSettings {
  readonly splitBy: string | null;
  readonly tumblingSize: number | null;
  readonly hasEncounters: boolean;
  /** A fingerprint of the pseudonymisation key, which detects a change of key without revealing it. */
  readonly keyCheck: string | null;
  readonly window: string;
  /** How episodes are cut and how far they look back, and what is forecast. Format 1 has neither field. */
  readonly episodes?: string;
  readonly question?: string;
  readonly variables: readonly StoredVariable[];
}

export function settingsOf(config: Config, cohort: CohortConfig): StoredSettings {
  const { splitBy, window, outcome, followUp, repeat } = cohort;
  const key = config.pseudonymize?.key;
  return {
    splitBy: splitBy ?? null,
    tumblingSize: window.type === "tumbling" ? window.size : null,
    hasEncounters: hasEncounters(config),
    keyCheck:
      key === undefined ? null : createHmac("sha256", key).update("key check").digest("hex").slice(0, 8),
    window: JSON.stringify(window),
    episodes: JSON.stringify([
      config.anchor,
      config.episodes,
      String(Math.max(...config.variables.map(lookBack))),
    ]),
    question: JSON.stringify([
      outcome,
      followUp?.from,
      followUp?.to,
      followUp?.until,
      ...(repeat ? [repeat] : []),
    ]),
    variables: readVariables(config).map(
      ({ declaredAs, unit, levels, from, range, censored, molarMass, factors, marker, at }) => ({
        name: declaredAs,
        unit: unit ?? null,
        levels: levels ?? null,
        reading: JSON.stringify([
          from,
          range,
          censored,
          molarMass,
          factors,
          marker,
          ...(at === undefined ? [] : [at]),
        ]),
      }),
    ),
  };
}

const UNCHANGEABLE = {
  splitBy: "splitBy",
  tumblingSize: "the type or size of its tumbling window",
  hasEncounters: "whether a source maps an encounter",
  keyCheck: "pseudonymize, or its key",
} as const;

/**
 * Compares the stored settings with the current ones. Returns the settings to store and notes on the changes,
 * or throws if the stored facts no longer fit.
 */
export function reconcile(
  cohort: string,
  stored: StoredSettings,
  current: StoredSettings,
): { settings: StoredSettings; notes: string[] } {
  const notes: string[] = [];
  const refuse = (what: string, remedy = ""): never => {
    throw new UsageError(
      `The stored patients of cohort ${cohort} do not fit the configuration: ${what} has changed. Change it back, ` +
        `${remedy}or start the cohort empty: give it a new name, and list ${cohort} under retiredCohorts.`,
    );
  };
  for (const key of Object.keys(UNCHANGEABLE) as (keyof typeof UNCHANGEABLE)[]) {
    if (stored[key] !== current[key]) refuse(UNCHANGEABLE[key]);
  }
  if (stored.window !== current.window)
    notes.push("the window has changed; patients who had left it do not return");
  if (stored.episodes !== undefined && stored.episodes !== current.episodes)
    notes.push("episodes are now made otherwise, from the facts that were kept under the old rule");
  if (stored.question !== undefined && stored.question !== current.question)
    notes.push("the outcome or its follow-up has changed, so earlier forecasts are dropped");
  for (const { name, unit, levels, reading } of current.variables) {
    const before = stored.variables.find((variable) => variable.name === name);
    const rename = "give the variable a new name, ";
    if (!before)
      notes.push(`${name} is new; it is missing for patients whose messages the sources no longer hold`);
    else if (before.unit !== unit) refuse(`the unit of ${name}`, rename);
    else if (!extendsLevels(before.levels, levels))
      refuse(`the list of levels of ${name}`, `add levels at its end only, ${rename}`);
    else if (before.reading !== reading || before.levels?.length !== levels?.length) {
      notes.push(`${name} is now read differently; values stored before were read the old way`);
    }
  }
  // A removed variable is remembered, as its values are still stored and would return with its name.
  const removed = stored.variables.filter(
    ({ name }) => !current.variables.some((other) => other.name === name),
  );
  return {
    settings: {
      ...current,
      variables: [...current.variables, ...removed.map((one) => ({ ...one, isRemoved: true as const }))],
    },
    notes: notes.map((note) => `configuration-changed: ${note}`),
  };
}

/** The names of the variables that were not being read under the stored settings. */
export function addedVariables(stored: StoredSettings, config: Config): string[] {
  const read = new Set(stored.variables.flatMap(({ name, isRemoved }) => (isRemoved ? [] : name)));
  return readVariables(config).flatMap(({ declaredAs }) => (read.has(declaredAs) ? [] : declaredAs));
}

/** Whether the levels only gained new ones at their end. Stored facts hold a level's index, so none may move. */
function extendsLevels(before: readonly string[] | null, now: readonly string[] | null): boolean {
  if (!before || !now) return before === now;
  return before.every((level, index) => levelKey(level) === levelKey(now[index] ?? ""));
}
