import type { ClockChange } from "./zone.js";

const MOST_SERIES = 100_000;

export const REPEATED_HOUR_WARNING =
  "Some times have no zone and lie in the hour that the autumn clock change repeats. They are read as the first " +
  "of the two hours, unless a patient's readings run through that hour twice in order. Export times with their offset";

/** The last reading of a series, with its time read as the first of the two hours. */
interface SeriesEnd {
  readonly time: number;
  /** The time since the previous reading. Zero or less where the series is not known to ascend. */
  readonly stepMs: number;
  readonly pass: "first" | "second" | "over";
}

export const isRepeated = (time: number, { at, shiftMs }: ClockChange): boolean =>
  time >= at - shiftMs && time < at;

/** Tells the two passes through a repeated hour apart, by the order of each series of local times. */
export class RepeatedHours {
  private readonly ends = new Map<string, SeriesEnd>();

  /**
   * Returns `time`, moved to the second of the two hours if the order of its series shows so. `time` must be
   * near the change, and read as the first of the two.
   */
  place(series: string, time: number, change: ClockChange): number {
    const known = this.ends.get(series);
    const last = known && Math.abs(known.time - change.at) < 12 * change.shiftMs ? known : undefined;
    const pass = passOf(time, last, change);
    if (this.ends.size >= MOST_SERIES && !known) this.ends.clear();
    this.ends.set(series, { time, stepMs: last ? time - last.time || last.stepMs : 0, pass });
    return pass === "second" ? time + change.shiftMs : time;
  }
}

function passOf(time: number, last: SeriesEnd | undefined, change: ClockChange): SeriesEnd["pass"] {
  if (!isRepeated(time, change)) return time < change.at ? "first" : "over";
  if (last?.pass !== "first") return last?.pass ?? "first";
  // An equal time is the same reading sent again, unless the readings come an hour apart.
  const hasGoneBack =
    time < last.time ? last.stepMs > 0 : time === last.time && last.stepMs === change.shiftMs;
  return hasGoneBack ? "second" : "first";
}
