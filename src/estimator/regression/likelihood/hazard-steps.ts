import type { HazardSteps } from "../../../model/hazards.js";

/**
 * A prediction costs an exponential a step, on the stream's thread. So neighbouring steps are joined until
 * either hazard has grown by this share of its total. The order of events within them hardly matters.
 */
const SHARE_OF_A_STEP = 1 / 256;

/** Both baseline hazards up to and including the horizon. They come by tie, from the longest duration down. */
export function hazardSteps(
  durations: Float64Array,
  ofEvent: Float64Array,
  ofCompeting: Float64Array | undefined,
  horizon: number,
): HazardSteps {
  const found = durations.findIndex((duration) => duration <= horizon);
  const last = found < 0 ? durations.length : found;
  const totalOf = (hazards: Float64Array): number =>
    hazards.subarray(last).reduce((sum, step) => sum + step, 0);
  if (!ofCompeting) return { event: [totalOf(ofEvent)], competing: [0] };
  const eventLimit = SHARE_OF_A_STEP * totalOf(ofEvent);
  const competingLimit = SHARE_OF_A_STEP * totalOf(ofCompeting);
  const event = [0];
  const competing = [0];
  for (let tie = durations.length - 1, step = 0; tie >= last; tie--) {
    const joinedEvent = event[step]! + ofEvent[tie]!;
    const joinedCompeting = competing[step]! + ofCompeting[tie]!;
    const mixed = joinedEvent > 0 && joinedCompeting > 0;
    const grows = ofEvent[tie]! > 0 || ofCompeting[tie]! > 0;
    if (grows && mixed && (joinedEvent > eventLimit || joinedCompeting > competingLimit)) step++;
    event[step] = (event[step] ?? 0) + ofEvent[tie]!;
    competing[step] = (competing[step] ?? 0) + ofCompeting[tie]!;
  }
  return { event, competing };
}
