import { readFileSync, statSync } from "node:fs";
import type { Config } from "../config/schema.js";
import { type CohortConfig, servedFile } from "../config/sections/cohort-schema.js";
import { checkServable } from "../core/serving/servable.js";
import { SprimeError, UsageError } from "../errors.js";
import { checkModelSize, readModel } from "../model/file/read.js";
import type { SavedModel } from "../model/saved-model.js";

/** Reads a saved model, and checks that it can forecast for the cohort. */
export function readServable(path: string, config: Config, cohort: CohortConfig): SavedModel {
  try {
    checkModelSize(statSync(path).size);
    const model = readModel(readFileSync(path, "utf8"));
    checkServable(model, { config, cohort });
    return model;
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!syscall && !(error instanceof SprimeError)) throw error;
    const cause = syscall ? `The file cannot be read (${code})` : (error as Error).message;
    throw new UsageError(`Cohort ${cohort.name} cannot serve ${path}. ${cause}`);
  }
}

/** By cohort, the saved model that its `serve` names. */
export function readServedModels(config: Config): Map<string, SavedModel> {
  return new Map(
    config.cohorts.flatMap((cohort) => {
      const path = servedFile(cohort);
      return path === null ? [] : [[cohort.name, readServable(path, config, cohort)] as const];
    }),
  );
}
