import { foldedAfter, type KeyFigure, keyFigures, notice, prose } from "../html/blocks.js";
import { html, type Markup } from "../html/markup.js";
import type { ReportSubject } from "../subject.js";
import { isWeakModelWarning } from "../words/coefficient-columns.js";
import { bounds, count, counted, finePercent, fixed, TOO_FEW } from "../words/format.js";
import { CROSS_VALIDATED_NAMES, gapLines, verdictOf } from "./verdict.js";

const NOTICES_SHOWN = 4;

/** A model is judged by its forecasts. Only a fit, which has none, leads with its cross-validated score. */
function scoreFigures({ source, validation, family, crossValidated }: ReportSubject): KeyFigure[] {
  if (source === "fitted rows") {
    const value = crossValidated === null ? "none" : fixed(crossValidated);
    return [
      {
        label: `Cross-validated ${CROSS_VALIDATED_NAMES[family]}`,
        value,
        note: "on rows held out of the fit",
      },
    ];
  }
  if (!validation) return [{ label: "Score of the forecasts", value: "none yet", note: "" }];
  const { patients, distinctPatients, events, isWithheld, intervals } = validation;
  const score = (label: string, value: number | null, interval?: (typeof intervals)["auc"]): KeyFigure[] =>
    value === null ? [] : [{ label, value: fixed(value), note: interval ? bounds(interval) : "" }];
  const eventNote = isWithheld
    ? `${TOO_FEW} with it, or without`
    : `${finePercent((events ?? 0) / patients)} of those scored`;
  return [
    ...score("AUC of the forecasts", validation.auc, intervals.auc),
    ...score("Concordance", validation.concordance),
    ...score("R² of the forecasts", validation.auc === null ? validation.r2 : null),
    ...score("Observed / expected", validation.observedOverExpected, intervals.observedOverExpected),
    ...score("Calibration slope", validation.calibrationSlope, intervals.calibrationSlope),
    { label: "Episodes scored", value: count(patients), note: `of ${counted(distinctPatients, "patient")}` },
    ...(events === null && !isWithheld
      ? []
      : [{ label: "Events", value: events === null ? "withheld" : count(events), note: eventNote }]),
  ];
}

export function noticeList(warnings: readonly string[]): Markup {
  const notices = warnings.map((warning) => notice(warning));
  return html`<div class="notices">${foldedAfter(NOTICES_SHOWN, notices, "warnings")}</div>`;
}

/** The verdict in words, the scores, and what to know before trusting them. */
export function opening(subject: ReportSubject): Markup {
  const lines = verdictOf(subject).map(({ tone, text }) => html`<li class="${tone}">${prose(text)}</li>`);
  const warnings = [
    ...gapLines(subject),
    ...subject.warnings.filter((warning) => !isWeakModelWarning(warning)),
  ];
  return html`<section class="card opening"><h3>Verdict</h3><ul class="verdict">${lines}</ul>
${keyFigures([...scoreFigures(subject), ...subject.keyFigures])}</section>
${noticeList(warnings)}`;
}
