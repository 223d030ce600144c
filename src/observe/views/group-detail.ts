import { ATTRITION_REASONS, type AttritionReason } from "../../core/outcomes/attrition.js";
import type { Coefficient } from "../../estimator/types.js";
import { isMostlyImputed, saysWeak } from "../../report/words/coefficient-columns.js";
import type { CoefficientView, GroupDetail, ModelView } from "../page/parts/view.js";
import type { Contrast } from "../readings/contrasts.js";
import type { ShownUpdate } from "../readings/small-counts.js";
import type { WatchedGroup } from "../readings/watched-groups.js";
import { validationView } from "./validation-view.js";

/** What the configuration says of a cohort's figures. */
export interface CohortWords {
  readonly outcome: string;
  readonly outcomeUnit: string | undefined;
  readonly covariates: readonly string[];
  contrastOf(coefficient: string): Contrast;
}

export function groupDetail(group: WatchedGroup, words: CohortWords): GroupDetail {
  return {
    fitted: group.withOutcome,
    pending: group.pending,
    attrition: group.attrition.map(({ reason, episodes }) => ({
      why: ATTRITION_REASONS[reason as AttritionReason] ?? reason,
      episodes,
    })),
    failedRefits: group.refits.failed,
    variables: group.variables.map((variable) => ({
      ...variable,
      isMostlyImputed: words.covariates.includes(variable.name) && isMostlyImputed(variable),
    })),
    model: group.update && modelView(group, group.update, words),
  };
}

function modelView(group: WatchedGroup, update: ShownUpdate, words: CohortWords): ModelView {
  const { family, version, refit, windowStart, windowEnd, completeCases, events, isWithheld } = update;
  const { lambda, entered, left, warnings, validation } = update;
  const { history, lastSeconds } = group.refits;
  const coefficientView = (coefficient: Coefficient): CoefficientView => {
    const { name, effect, estimate, standardized, scale, selectionFrequency, missingRate } = coefficient;
    const { words: contrast, isLog, isBetweenGroups } = words.contrastOf(name);
    return {
      ...{ name, contrast, isLog, effect, estimate, standardized, selectionFrequency, missingRate },
      // A ratio between two groups has no unit, so it is drawn as it is printed.
      plotScale: isBetweenGroups && family !== "linear" ? 1 : scale,
      isMostlyImputed: isMostlyImputed(coefficient),
      history: {
        value: history.series(name, "value").map(rounded),
        low: history.series(name, "low").map(rounded),
        high: history.series(name, "high").map(rounded),
      },
    };
  };
  return {
    ...{ family, version, refit, windowStart, windowEnd, completeCases, events, isWithheld },
    ...{ lambda, entered, left, warnings },
    outcome: words.outcome,
    episodes: update.patients,
    fitted: update.withOutcome,
    score: { linear: update.r2, logistic: update.auc, cox: update.concordance }[family],
    isWeak: warnings.some(saysWeak),
    refitAt: group.refitAt,
    refitSeconds: lastSeconds,
    validation: validation && validationView(validation, words.outcomeUnit),
    times: history.points.map(({ time }) => time),
    coefficients: update.coefficients.map(coefficientView),
  };
}

/** Four digits are finer than a chart can draw, and keep a report small. */
function rounded(value: number): number | null {
  return Number.isFinite(value) ? Number(value.toPrecision(4)) : null;
}
