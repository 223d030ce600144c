import { saysWeak } from "../../report/words/coefficient-columns.js";
import { percent } from "../../report/words/numbers.js";
import { feedNotices } from "./missing.js";
import { element, figure } from "./parts/dom.js";
import { count, date, duration, fixed, plural, TOO_FEW } from "./parts/format.js";
import type { GroupDetail, ModelView, StatusView } from "./parts/view.js";

const WEEK_MS = 7 * 86_400_000;
const MOST_NOTICES_OPEN = 6;
const SCORE_NAMES = { linear: "R²", logistic: "AUC", cox: "Concordance" } as const;
const WEAK =
  "This model predicts no better than one with no covariates. Do not rely on its forecasts or on what it selects.";

export function modelFigures(episodes: number, detail: GroupDetail, view: StatusView): HTMLElement[] {
  const { model, fitted, pending } = detail;
  const waiting = pending > 0 ? `, ${count(pending)} pending` : "";
  const size = figure("Episodes", count(episodes), `${count(fitted)} fitted${waiting}`);
  if (!model) return [size];
  const { family, score, isWithheld, completeCases } = model;
  const dayOnly = model.windowEnd - model.windowStart >= WEEK_MS;
  // No line breaks between a day and its time.
  const ends = [model.windowStart, model.windowEnd].map((end) => date(end, dayOnly).replace(" ", "\u00a0"));
  const took = model.refitSeconds === null ? "" : ` in ${duration(model.refitSeconds)}`;
  const noScore = isWithheld ? "withheld" : "none";
  return [
    size,
    ...eventsFigure(model),
    figure(SCORE_NAMES[family], score === null ? noScore : fixed(score, 2), "cross-validated"),
    figure("With no gap", percent(completeCases / model.episodes), plural(completeCases, "episode")),
    figure("Last refit", refitTime(model, view), `${model.refit}${took}`),
    figure("Model", `version ${count(model.version)}`, ends.join(" to ")),
  ];
}

function eventsFigure({ events, fitted, isWithheld }: ModelView): HTMLElement[] {
  if (isWithheld) return [figure("Events", "withheld", `${TOO_FEW} with it, or without`)];
  if (events === null) return [];
  return [figure("Events", count(events), `${percent(events / fitted)} of ${count(fitted)} last fitted`)];
}

function refitTime({ refitAt }: ModelView, { live, now }: StatusView): string {
  if (refitAt === null) return "unknown";
  if (!live) return date(refitAt);
  const seconds = Math.round((now - refitAt) / 1000);
  return seconds < 1 ? "just now" : `${duration(seconds)} ago`;
}

/** A weak model, failed refits, changes in the feed and the model's other warnings. A long list is folded. */
export function notices({ failedRefits, variables, model }: GroupDetail): HTMLElement[] {
  const failed = `${plural(failedRefits, "refit")} failed or ran out of time. The log has the cause.`;
  const lines = [
    ...(failedRefits > 0 ? [failed] : []),
    ...feedNotices(variables),
    ...(model?.warnings ?? []).filter((warning) => !saysWeak(warning)),
  ].map((line) => element("p", "notice", line));
  if (model?.isWeak) lines.unshift(element("p", "notice bad", WEAK));
  if (lines.length <= MOST_NOTICES_OPEN) return lines;
  const folded = lines.splice(MOST_NOTICES_OPEN - 1);
  return [
    ...lines,
    element("details", "", element("summary", "", `${folded.length} more warnings`), ...folded),
  ];
}
