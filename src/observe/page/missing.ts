import { percent } from "../../report/words/numbers.js";
import { element, imputedMark, mark, titled } from "./parts/dom.js";
import { fixed } from "./parts/format.js";
import type { VariableView } from "./parts/view.js";

/** The thresholds of the alerts in `deploy/prometheus`, so that the page and the pager agree. */
const JUMP = 0.3;
const SHIFT = 1.5;

const hasJumped = ({ missingRate, recentMissingRate }: VariableView): boolean =>
  (recentMissingRate ?? 0) - missingRate > JUMP;

/** What has changed among the newest episodes, in words. */
export function feedNotices(variables: readonly VariableView[]): string[] {
  return variables.flatMap((variable) => {
    const { name, missingRate, recentMissingRate, recentShift } = variable;
    const notices: string[] = [];
    if (hasJumped(variable)) {
      const rates = `${percent(recentMissingRate!)} of the newest episodes, against ${percent(missingRate)}`;
      notices.push(`${name} is missing for ${rates} of the window. Has its feed stopped?`);
    }
    if (recentShift !== null && Math.abs(recentShift) > SHIFT) {
      const by = `${fixed(Math.abs(recentShift), 1)} standard deviations ${recentShift > 0 ? "higher" : "lower"}`;
      notices.push(`${name} is ${by} among the newest episodes. Has its unit changed?`);
    }
    return notices;
  });
}

/** A bar for each variable's missing rate, with a tick at the newest episodes'. */
export function missingRates(variables: readonly VariableView[]): HTMLElement {
  const rows = variables.toSorted((a, b) => b.missingRate - a.missingRate).map(row);
  return element("ul", "missing", ...rows);
}

function row(variable: VariableView): HTMLElement {
  const { name, missingRate, recentMissingRate: recent } = variable;
  const made = element(
    "li",
    hasJumped(variable) ? "jumped" : "",
    element("span", "name", name, variable.isMostlyImputed && imputedMark()),
    element("span", "track", mark("bar", 0, missingRate), recent !== null && mark("recent", recent)),
    element("span", "rate", percent(missingRate)),
  );
  const ofNewest = recent === null ? "" : `, and ${percent(recent)} of the newest`;
  return titled(made, `${name}: missing for ${percent(missingRate)} of episodes${ofNewest}`);
}
