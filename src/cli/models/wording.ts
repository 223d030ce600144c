import type { ModelName, ServingChange, ServingRule, VersionSummary } from "../../core/outputs.js";
import type { GroupAddress } from "../../kafka/models/model-store.js";
import { alignedLines } from "../terminal/aligned-lines.js";
import { printable } from "../terminal/printable.js";
import { labelOf } from "./target.js";

/** A version in the list. A model from a file has no summary. */
type ListedVersion = ModelName & Partial<VersionSummary> & { readonly serving: boolean };

/** What `models list` says of one group. */
export interface GroupModels extends GroupAddress {
  readonly rule: ServingRule;
  readonly serving: ModelName | null;
  readonly versions: readonly ListedVersion[];
  readonly changes: readonly ServingChange[];
}

const minuteOf = (ms: number): string => `${new Date(ms).toISOString().slice(0, 16).replace("T", " ")} UTC`;
const score = (value: number | null | undefined): string => value?.toFixed(3) ?? "-";

export function modelWords({ version, id }: ModelName): string {
  return version > 0 ? `version ${version} (${id})` : `a model from a file (${id})`;
}

function choiceWords(rule: ServingRule, model: ModelName | null): string {
  if (rule === "latest")
    return model
      ? `the latest version, ${model.version} (${model.id})`
      : "the latest version, once there is one";
  if (model) return modelWords(model);
  return rule === "file"
    ? "the file that its `serve` names, from its first patient on"
    : "no model until `sprime models serve` chooses one";
}

function versionTable(versions: readonly ListedVersion[]): string[] {
  const has = (name: "auc" | "concordance"): boolean =>
    versions.some((version) => typeof version[name] === "number");
  const measure = has("auc") ? "AUC" : has("concordance") ? "C" : "R²";
  const ofForecasts = measure === "R²" ? "r2" : "auc";
  const forecastMeasure = measure === "R²" ? measure : "AUC";
  const head = [
    "  Version",
    "Id",
    "Data until",
    "Episodes",
    "Events",
    `Fit ${measure}`,
    `Forecast ${forecastMeasure}`,
    `Shadow ${forecastMeasure}`,
  ];
  const rows = versions.map((version) => [
    `${version.serving ? "*" : " "} ${version.version || "file"}`,
    version.id,
    version.windowEnd === undefined ? "-" : minuteOf(version.windowEnd),
    String(version.patients ?? "-"),
    String(version.events ?? "-"),
    score(version.auc ?? version.concordance ?? version.r2),
    score(version.validation?.[ofForecasts]),
    score(version.shadowValidation?.[ofForecasts]),
  ]);
  return alignedLines([head, ...rows], (column) => column < 3);
}

export function groupText(models: GroupModels): string {
  const { rule, serving, versions, changes } = models;
  const lines = [
    `${labelOf(models)} serves ${choiceWords(rule, serving)}`,
    ...(versions.length > 0 ? ["", ...versionTable(versions)] : []),
    ...(changes.length > 0 ? ["", "Changes:"] : []),
    ...changes.map(
      ({ at, by, reason, rule, to }) => `  ${minuteOf(at)}, ${by} chose ${choiceWords(rule, to)}: ${reason}`,
    ),
  ];
  return lines.map(printable).join("\n");
}
