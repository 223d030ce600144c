// The types speak of Buffer, and a program that imports them need not have asked for Node's.
/// <reference types="node" preserve="true" />

export { loadConfig, parseConfig } from "./config/load.js";
export type { Config } from "./config/schema.js";
export type { CoefficientUpdate, ForecastRecord, ImputedRecord } from "./core/outputs.js";
export { SprimeError } from "./errors.js";
export type { Coefficient, Effect } from "./estimator/types.js";
export type { DeadLetter } from "./facts/dead-letter.js";
export { type FitOptions, fit } from "./library/fit.js";
export { type Explanation, type LoadedModel, loadModel, type SavedModel } from "./library/load-model.js";
export type { Model } from "./library/model.js";
export { Pipeline, type PipelineOutputs, type SourceMessage } from "./library/pipeline.js";
