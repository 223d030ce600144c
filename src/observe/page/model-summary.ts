import { element, figure } from "./dom.js";
import { count, date, duration, fixed, percent, plural, significant } from "./format.js";
import { feedNotices } from "./missing.js";
import type { GroupDetail, ModelView, StatusView } from "./view.js";

const WEEK_MS = 7 * 86_400_000;
const MOST_NOTICES_OPEN = 4;

export function modelFigures(patients: number, detail: GroupDetail, view: StatusView): HTMLElement[] {
  const { model, withOutcome } = detail;
  const size = figure("Patients", count(patients), `${count(withOutcome)} with an outcome`);
  if (!model) return [size];
  const dayOnly = model.windowEnd - model.windowStart >= WEEK_MS;
  // No line breaks between a day and its time.
  const ends = [model.windowStart, model.windowEnd].map((end) => date(end, dayOnly).replace(" ", "\u00a0"));
  const window = ends.join(" to ");
  const took = model.refitSeconds === null ? "" : ` in ${duration(model.refitSeconds)}`;
  return [
    size,
    figure(
      "With no gap",
      percent(model.completeCases / model.patients),
      plural(model.completeCases, "patient"),
    ),
    figure(
      "Cross-validated R²",
      model.r2 === null ? "none" : fixed(model.r2, 2),
      `λ ${significant(model.lambda)}`,
    ),
    figure("Last refit", refitTime(model, view), `${model.refit}${took}`),
    figure("Model", `version ${count(model.version)}`, window),
  ];
}

function refitTime({ refitAt }: ModelView, { live, now }: StatusView): string {
  if (refitAt === null) return "unknown";
  if (!live) return date(refitAt);
  const seconds = Math.round((now - refitAt) / 1000);
  return seconds < 1 ? "just now" : `${duration(seconds)} ago`;
}

export function selectionChanges({ entered, left, version }: ModelView): string {
  const changes = [
    entered.length > 0 && `Entered at the last refit: ${entered.join(", ")}.`,
    left.length > 0 && `Dropped at the last refit: ${left.join(", ")}.`,
  ].filter(Boolean);
  return version > 1 ? changes.join(" ") : "";
}

/** Failed refits, changes in the feed and the model's warnings. A long list is folded. */
export function notices({ failedRefits, variables, model }: GroupDetail): HTMLElement[] {
  const lines = [
    ...(failedRefits > 0 ? [`${plural(failedRefits, "refit")} failed. The node's log has the cause.`] : []),
    ...feedNotices(variables),
    ...(model?.warnings ?? []),
  ].map((line) => element("p", "notice", line));
  if (lines.length <= MOST_NOTICES_OPEN) return lines;
  const folded = lines.splice(MOST_NOTICES_OPEN - 1);
  return [
    ...lines,
    element("details", "", element("summary", "", `${folded.length} more warnings`), ...folded),
  ];
}
