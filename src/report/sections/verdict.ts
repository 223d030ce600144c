import {
  accuracyDecline,
  calibrationDrift,
  type Departure,
  gapSurges,
} from "../../validation/history/changes.js";
import { FEWEST_SCORED } from "../../validation/types.js";
import type { Tone } from "../html/blocks.js";
import type { ReportSubject } from "../subject.js";
import type { ShownValidation } from "../withhold.js";
import { isWeakModelWarning } from "../words/coefficient-columns.js";
import { bounds, day, finePercent, fixed, significant } from "../words/format.js";

export interface VerdictLine {
  readonly text: string;
  readonly tone: Tone;
}

/** By the least AUC or concordance for each: the usual words for how well a risk model ranks. */
const GRADES = [
  [0.9, "very well", "good"],
  [0.8, "well", "good"],
  [0.7, "fairly well", "good"],
  [0, "poorly", "warn"],
] as const;
const SUSPICIOUS_AUC = 0.97;
/** Observed over expected, or a slope, that is off by less than this factor calls for nothing. */
const TOLERATED = 1.1;
/** A subgroup is named if its whole interval is this far below the AUC of all. */
const SUBGROUP_MARGIN = 0.02;
const FEWEST_PERIODS = 4;

export const CROSS_VALIDATED_NAMES = { linear: "R²", logistic: "AUC", cox: "concordance" } as const;

const line = (tone: Tone, text: string): VerdictLine => ({ tone, text });

function ranking(name: string, value: number, detail: string): VerdictLine {
  const [, words, tone] = GRADES.find(([least]) => value >= least)!;
  const text = `It ranks patients by their risk ${words}: the ${name} is ${fixed(value)}${detail}.`;
  if (value < SUSPICIOUS_AUC) return line(tone, text);
  return line("warn", `${text} That is rare, so check that no covariate gives the outcome away.`);
}

function explaining(name: string, r2: number): VerdictLine {
  if (r2 <= 0) return line("bad", `It does no better than the mean outcome: the ${name} is ${fixed(r2)}.`);
  return line(
    "plain",
    `It explains ${finePercent(r2)} of the outcome's variance: the ${name} is ${fixed(r2)}.`,
  );
}

function accuracyLine({ auc, concordance, r2, intervals }: ShownValidation): VerdictLine {
  if (auc === null && concordance !== null) return ranking("concordance", concordance, "");
  if (auc === null)
    return r2 === null
      ? line("warn", "Its accuracy cannot be told from these outcomes.")
      : explaining("R²", r2);
  const detail = intervals.auc ? ` (95% interval ${bounds(intervals.auc)})` : "";
  if ((intervals.auc?.low ?? auc) > 0.5) return ranking("AUC", auc, detail);
  return line("bad", `It has not been shown to do better than chance: the AUC is ${fixed(auc)}${detail}.`);
}

function calibrationLines({
  observedOverExpected: ratio,
  calibrationSlope: slope,
  intervals,
}: ShownValidation): VerdictLine[] {
  const isOff = (value: number | null, of: "calibrationSlope" | "observedOverExpected"): value is number => {
    const { low, high } = intervals[of] ?? { low: value ?? 1, high: value ?? 1 };
    return value !== null && (low > 1 || high < 1) && (value > TOLERATED || value < 1 / TOLERATED);
  };
  const came = `${Math.round(100 * (ratio ?? 0))} events came for every 100 that it forecast`;
  const lines = [
    isOff(ratio, "observedOverExpected") && `Its risks are too ${ratio > 1 ? "low" : "high"}: ${came}.`,
    isOff(slope, "calibrationSlope") &&
      `Its forecasts are too ${slope < 1 ? "extreme" : "timid"}: the calibration slope is ${fixed(slope)}, where 1 is ideal.`,
  ].flatMap((text) => (text ? line("warn", text) : []));
  if (lines.length > 0 || ratio === null) return lines;
  return [line("good", `The level of its risks is not clearly off: ${came}.`)];
}

function subgroupLines({ auc, subgroups }: ShownValidation): VerdictLine[] {
  const weaker = subgroups.filter(
    ({ intervals }) => intervals.auc && auc && intervals.auc.high < auc - SUBGROUP_MARGIN,
  );
  const named = weaker.map((one) => `${one.variable}=${one.level} (AUC ${fixed(one.auc!)})`);
  return weaker.length > 0 ? [line("warn", `It ranks clearly less well within ${named.join(", ")}.`)] : [];
}

function comparisonLines({ comparison, validation, shadow }: ReportSubject): VerdictLine[] {
  if (comparison) {
    const { column, auc, difference } = comparison;
    const [tone, words]: [Tone, string] =
      difference.low > 0
        ? ["good", "better than"]
        : difference.high < 0
          ? ["bad", "less well than"]
          : ["warn", "no differently, beyond chance, from"];
    const by = `The difference is ${fixed(difference.value, 3)} (${bounds(difference, 3)}).`;
    return [line(tone, `It ranks ${words} ${column}, whose AUC is ${fixed(auc)}. ${by}`)];
  }
  const [serving, latest] = [validation?.intervals.auc, shadow?.intervals.auc];
  if (!serving || !latest || latest.low <= serving.high) return [];
  return [
    line(
      "warn",
      `The latest version, which does not serve, does clearly better: its AUC is ${fixed(shadow!.auc!)}.`,
    ),
  ];
}

const when = ({ start, end }: Departure): string =>
  end === null ? `from about ${day(start)}` : `from about ${day(start)} to ${day(end)}`;

/** Whether a score has changed by more than chance, and when. */
export function changeLines({ timeline, isEvent }: ReportSubject): VerdictLine[] {
  if (!timeline) return [];
  const { scores } = timeline.history;
  const told = (
    change: Departure | null,
    opening: string,
    figure: string,
    spell: (value: number) => string,
  ): VerdictLine[] => {
    if (!change) return [];
    const moved = `${figure} ${change.during < change.before ? "fell" : "rose"} from ${spell(change.before)} to ${spell(change.during)}`;
    const since = change.end === null ? "" : " It has since recovered.";
    return [
      line(
        change.end === null ? "bad" : "warn",
        `${opening} ${when(change)}: ${moved}, which is more than chance.${since}`,
      ),
    ];
  };
  const [figure, spell] = isEvent ? ["its AUC", fixed] : ["its mean absolute error", significant];
  const lines = [
    ...told(accuracyDecline(scores), "The model got worse", figure, spell),
    ...told(calibrationDrift(scores), "Its calibration got worse", "observed over expected", fixed),
  ];
  if (lines.length > 0) return lines;
  if (scores.length >= FEWEST_PERIODS)
    return [line("good", "Its scores have held over time, within chance.")];
  return [line("plain", "Too few outcomes have come to tell whether its scores hold over time.")];
}

export function gapLines({ timeline }: ReportSubject): string[] {
  return (timeline ? gapSurges(timeline.history) : []).map(
    (surge) =>
      `${surge.covariate} was missing in ${finePercent(surge.during)} of the rows ${when(surge)}, against ${finePercent(surge.before)} at other times.`,
  );
}

function fitLines({ family, crossValidated }: ReportSubject): VerdictLine[] {
  const name = `cross-validated ${CROSS_VALIDATED_NAMES[family]}`;
  const untried = line(
    "plain",
    "It has not been tried on other patients. Do that with sprime validate before it is used.",
  );
  if (crossValidated === null) return [untried];
  return [
    family === "linear" ? explaining(name, crossValidated) : ranking(name, crossValidated, ""),
    untried,
  ];
}

function scoreLines(subject: ReportSubject): VerdictLine[] {
  const { source, validation } = subject;
  if (source === "fitted rows") return fitLines(subject);
  if (!validation)
    return [
      line(
        "plain",
        `Not known yet. It takes ${FEWEST_SCORED} patients who had a forecast, and whose outcome has since come.`,
      ),
    ];
  if (validation.isWithheld)
    return [
      line(
        "warn",
        `Not known: under ${FEWEST_SCORED} had the event, or under ${FEWEST_SCORED} did not, so the scores are withheld.`,
      ),
    ];
  return [
    accuracyLine(validation),
    ...calibrationLines(validation),
    ...subgroupLines(validation),
    ...comparisonLines(subject),
    ...changeLines(subject),
  ];
}

/** How good the model is, in words. Each line follows from the scores by a fixed rule. */
export function verdictOf(subject: ReportSubject): VerdictLine[] {
  const weak =
    "This model predicts no better than one with no covariates. Do not rely on its forecasts or on what it selects.";
  return [...(subject.warnings.some(isWeakModelWarning) ? [line("bad", weak)] : []), ...scoreLines(subject)];
}
