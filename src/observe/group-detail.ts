import type { Variable } from "../config/variable-schema.js";
import type { CoefficientUpdate } from "../core/outputs.js";
import type { Coefficient } from "../estimator/types.js";
import type { WatchedGroup } from "./groups.js";
import type { CoefficientView, GroupDetail, ModelView } from "./page/view.js";

export function groupDetail(group: WatchedGroup, variables: readonly Variable[]): GroupDetail {
  return {
    withOutcome: group.withOutcome,
    failedRefits: group.refits.failed,
    variables: group.variables,
    model: group.update && modelView(group, group.update, variables),
  };
}

function modelView(
  group: WatchedGroup,
  update: CoefficientUpdate,
  variables: readonly Variable[],
): ModelView {
  const { history, lastSeconds } = group.refits;
  const units = new Map(variables.map((variable) => [variable.name, unitOf(variable)]));
  const coefficientView = (coefficient: Coefficient): CoefficientView => {
    const { name, estimate, standardized, low, high, scale, selected, selectionFrequency } = coefficient;
    const place = history.names.indexOf(name);
    return {
      name,
      unit: units.get(name) ?? "",
      perUnit: { estimate, low, high },
      standardized: {
        estimate: standardized,
        low: low === null ? null : low * scale,
        high: high === null ? null : high * scale,
      },
      selected,
      selectionFrequency,
      history: history.points.map((point) => rounded(point.standardized[place])),
    };
  };
  const { version, refit, windowStart, windowEnd, patients, completeCases, lambda, r2 } = update;
  return {
    ...{ version, refit, windowStart, windowEnd, patients, completeCases, lambda, r2 },
    refitAt: group.refitAt,
    refitSeconds: lastSeconds,
    entered: update.entered,
    left: update.left,
    warnings: update.warnings,
    times: history.points.map(({ time }) => time),
    coefficients: update.coefficients.map(coefficientView),
  };
}

function unitOf({ unit = "", transform }: Variable): string {
  return transform === "none" ? unit : `${transform} ${unit}`.trim();
}

/** Four digits are finer than a chart can draw, and keep a report small. */
function rounded(value: number | undefined): number | null {
  return value === undefined || Number.isNaN(value) ? null : Number(value.toPrecision(4));
}
