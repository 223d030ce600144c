import type { EpisodeCounts } from "../windows/fit-window.js";

/**
 * The share of episodes lost to follow-up that raises a warning. Only those who have not yet had the event
 * can be lost, so leaving them out raises the risks by about this share.
 */
const COMMON_SHARE = 0.05;

export function lossWarnings({ attrition, withOutcome }: EpisodeCounts): string[] {
  const lost = attrition.find(({ reason }) => reason === "lost")?.episodes ?? 0;
  const share = lost / (lost + withOutcome);
  if (!(share >= COMMON_SHARE)) return [];
  return [
    `often-lost: ${Math.round(100 * share)}% of the episodes were lost to follow-up and are left out, ` +
      "which biases the model, and makes a risk too high. A Cox model counts each for as long as it was followed",
  ];
}
