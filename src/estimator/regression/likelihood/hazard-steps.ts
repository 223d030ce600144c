import type { HazardSteps } from "../../../model/hazards.js";

/**
 * A prediction costs one exponential for each step, on the stream's thread. So neighbouring steps are joined
 * until either hazard has grown by this share of its total. The order of events within them hardly matters.
 */
const SHARE_OF_A_STEP = 1 / 256;

/** A baseline hazard's step at each time of an event. */
export type BaselineHazard = ReadonlyMap<number, number>;

/** Both baseline hazards, up to and including the horizon. */
export function hazardSteps(
  ofEvent: BaselineHazard,
  ofCompeting: BaselineHazard | undefined,
  horizon: number,
): HazardSteps {
  const times = Float64Array.from(new Set([...ofEvent.keys(), ...(ofCompeting?.keys() ?? [])]))
    .filter((time) => time <= horizon)
    .sort();
  const totalOf = (hazard: BaselineHazard): number =>
    times.reduce((sum, time) => sum + (hazard.get(time) ?? 0), 0);
  if (!ofCompeting) return { event: [totalOf(ofEvent)], competing: [0] };
  const eventLimit = SHARE_OF_A_STEP * totalOf(ofEvent);
  const competingLimit = SHARE_OF_A_STEP * totalOf(ofCompeting);
  const event = [0];
  const competing = [0];
  let step = 0;
  for (const time of times) {
    const [own, other] = [ofEvent.get(time) ?? 0, ofCompeting.get(time) ?? 0];
    const [joinedEvent, joinedCompeting] = [event[step]! + own, competing[step]! + other];
    const mixed = joinedEvent > 0 && joinedCompeting > 0;
    if (mixed && (joinedEvent > eventLimit || joinedCompeting > competingLimit)) step++;
    event[step] = (event[step] ?? 0) + own;
    competing[step] = (competing[step] ?? 0) + other;
  }
  return { event, competing };
}
