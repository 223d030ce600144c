import type { Blend } from "../tuned/receivers.js";
import type { Trial } from "./blend.js";

export const TRIAL_DONORS = 1024;
const FEWEST = 256;
/** The share of an imputed value's squared error that may come from chance in the choice of donors. */
const TOLERATED = 0.002;

/**
 * How many donors a feature is worth. A kernel mean over m effective donors has 1/m of a residual's
 * variance, and m grows with the donors. So a kernel that is narrow, or has much weight in the blend, needs many.
 */
export function donorCap(trials: readonly Trial[], { residual, plain }: Blend): number {
  let noise = 0;
  let count = 0;
  for (const { receivers } of trials) {
    for (let r = 0; r < receivers.count; r++, count++) noise += 1 / Math.max(1, receivers.effectiveDonors(r));
  }
  const share = ((residual + plain) ** 2 * noise) / Math.max(1, count);
  return Math.round(Math.min(TRIAL_DONORS, Math.max(FEWEST, (TRIAL_DONORS * share) / TOLERATED)));
}
