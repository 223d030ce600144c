import type { Effect } from "../types.js";
import type { TermFindings } from "./multiple-imputation.js";
import type { EffectsPlan } from "./plan/plan.js";
import { pool, withDiscoveryRates } from "./pooling.js";
import type { Coding } from "./window/coding.js";

export interface Conclusion {
  readonly byName: ReadonlyMap<string, Effect>;
  readonly warnings: readonly string[];
}

/**
 * Pools the effects that can be estimated, and warns about each of the others unless the plan already has.
 */
export function conclude(plan: EffectsPlan, coding: Coding, findings: TermFindings): Conclusion {
  const { evidence, confounded, separated, converged, settled } = findings;
  const warnings: string[] = [];
  const unidentified = new Set(plan.overlap.unidentified);
  const withhold = (terms: readonly number[], reason: (names: string) => string): void => {
    const names = terms.filter((j) => !unidentified.has(j)).map((j) => plan.terms[j]!.name);
    if (names.length > 0) warnings.push(`cannot-tell: ${reason(names.join(", "))}`);
    for (const j of terms) unidentified.add(j);
  };
  const all = [...evidence.keys()];
  withhold(
    confounded,
    (names) => `each of ${names} follows from the others, so the data cannot tell their effects apart`,
  );
  withhold(
    separated,
    (names) =>
      `the events are separated from the other rows by ${names}, so the data set no bound on that effect`,
  );
  withhold(converged ? [] : all, () => "the unpenalised fit did not converge, so no effect is given");
  const effects = all.map((j) => (unidentified.has(j) ? undefined : pool(evidence[j]!, coding.unitOf(j))));
  const overflowing = all.filter((j) => !Object.values(effects[j] ?? {}).every(Number.isFinite));
  withhold(overflowing, (names) => `the effect of ${names} is beyond the range of numbers`);
  const identified = all.filter((j) => !unidentified.has(j));
  if (!settled && identified.length > 0) {
    warnings.push(
      "effects-approximate: the model of the gaps did not converge, so intervals may be too narrow",
    );
  }
  return {
    byName: withDiscoveryRates(new Map(identified.map((j) => [plan.terms[j]!.name, effects[j]!]))),
    warnings,
  };
}
