// The page's wording of which model serves, and who chose it.
import type { ModelName, ServingChange, ServingStatus } from "../../core/outputs.js";
import type { ModelChange, ReportSubject } from "../../report/subject.js";
import { minute } from "../../report/words/format.js";

const nameOf = ({ version, id }: ModelName): string =>
  version === 0 ? `the saved model ${id}` : `version ${version}`;

function changeOf({ at, streamTime, by, reason, rule, to }: ServingChange): ModelChange {
  const change = { at, streamTime, by, reason };
  if (rule === "latest") return { ...change, model: "each new version", shortName: "latest" };
  if (!to) return { ...change, model: "none, until one is approved", shortName: "none" };
  return { ...change, model: nameOf(to), shortName: to.version === 0 ? "file" : `v${to.version}` };
}

export const changesOf = (models: ServingStatus | undefined): ModelChange[] =>
  models?.changes.map(changeOf) ?? [];

/** The model that serves. While none does, it is the latest version, which waits for approval. */
export function describedModel(models: ServingStatus | undefined): ReportSubject["model"] {
  const kept = models?.serving ?? models?.shadow;
  if (!kept) return null;
  return {
    saved: kept.model,
    name: `${nameOf(kept)}, which ${models?.serving ? "serves" : "does not serve yet"}`,
  };
}

export function approvalOf(models: ServingStatus | undefined): string {
  if (!models?.serving)
    return "No model has been approved, so none serves. Choose one with sprime models serve.";
  const last = models.changes.at(-1);
  const chosen =
    last &&
    last.by !== "configuration" &&
    `${last.by} chose that on ${minute(last.at)}, for this reason: ${last.reason}`;
  if (models.rule === "latest")
    return `No one approves a version: each new one serves at once. ${chosen || ""}`.trim();
  return chosen
    ? `It serves until another is chosen. ${chosen}`
    : "The configuration names it. No approval is on record.";
}

export function servingFigure(
  models: ServingStatus | undefined,
  latest: number,
): ReportSubject["keyFigures"][number] {
  const label = "Serving";
  if (!models || models.rule === "latest")
    return {
      label,
      value: `version ${models?.serving?.version ?? latest}`,
      note: "the latest, at each refit",
    };
  if (!models.serving) return { label, value: "none", note: "until one is approved" };
  const { version } = models.serving;
  return {
    label,
    value: version === 0 ? "a file" : `version ${version}`,
    note: `the latest is version ${latest}`,
  };
}
