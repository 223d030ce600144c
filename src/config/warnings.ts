import type { CohortConfig } from "./cohort-schema.js";
import { formatDuration } from "./duration.js";
import type { Config } from "./schema.js";

/** What is allowed but likely to give a model other than the one meant. */
export function configWarnings(config: Config): string[] {
  const warnings = config.cohorts.flatMap((cohort) =>
    [...cohortWarnings(config, cohort)].map((warning) => `cohorts.${cohort.name}: ${warning}`),
  );
  for (const { name, during } of config.variables) {
    if (during && during[1] <= 0 && config.anchor === undefined) {
      warnings.push(
        `variables.${name}: with no anchor, no fact comes before the patient's time, so it stays empty`,
      );
    }
  }
  return warnings;
}

function* cohortWarnings(
  config: Config,
  { outcome, window, covariates, minPatients, model }: CohortConfig,
): Generator<string> {
  const dueMs = config.variables.find(({ name }) => name === outcome)?.during?.[1] ?? 0;
  const due = `the outcome may come up to ${formatDuration(dueMs)} after the patient's time`;
  if (window.type === "sliding" && window.size <= dueMs) {
    yield `the window of ${formatDuration(window.size)} is too short: ${due}`;
  }
  if (window.type === "tumbling" && window.grace < dueMs) {
    yield `the grace of ${formatDuration(window.grace)} is too short: ${due}`;
  }
  if (model.penalty === "none" && minPatients <= covariates.length + 1) {
    yield `least squares on ${covariates.length} covariates needs more patients than minPatients, ${minPatients}`;
  }
}
