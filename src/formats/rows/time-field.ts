import type { Feed } from "../feed/feed.js";
import { readTimeOfDay, readTimeOfDayDigits, withTimeOfDay } from "../time/time-of-day.js";
import { isMissing } from "../values/missing.js";
import { type Cells, type Fields, UNMAPPED } from "./fields.js";

/** How the names of a date and of its time of day usually differ, as in `ADMIT_DATE` and `ADMIT_TIME`. */
const DATE_TO_TIME: readonly [RegExp, string][] = [
  [/date(?![ _-]?time)/i, "time"],
  [/(?<=[ _-])dt$/i, "tm"],
  [/datum/i, "zeit"],
];
const TIME_WORD = /(?<!date[ _-]?)time(?!stamp)/i;

/** The usual name of the field that holds this date's time of day. */
export function timeOfDayName(dateName: string): string | undefined {
  const rule = DATE_TO_TIME.find(([pattern]) => pattern.test(dateName));
  return rule && dateName.replace(...rule);
}

/** A field of times. Its date and its time of day may be kept in two fields, which are then joined. */
export class TimeField {
  readonly slot: number;
  readonly dateSlot: number;
  readonly timeOfDaySlot: number;
  /**
   * Whether `fields.timeOfDay` names the pair. In a pair that was only guessed by name, bare digits may be a
   * duration.
   */
  readonly isMapped: boolean;
  private readonly otherSlot: number;
  private readonly warning: string;

  constructor(
    name: string | undefined,
    fields: Fields,
    private readonly feed: Feed,
  ) {
    const slotOf = (one: string | undefined): number => (one === undefined ? UNMAPPED : fields.slot(one));
    const mapped = new Map(Object.entries(feed.source.fields.timeOfDay ?? {})).get(name ?? "");
    const clock = mapped ?? timeOfDayName(name ?? "");
    const date =
      clock === undefined && TIME_WORD.test(name ?? "") ? name!.replace(TIME_WORD, "date") : undefined;
    this.slot = slotOf(name);
    this.otherSlot = slotOf(clock ?? date);
    [this.dateSlot, this.timeOfDaySlot] = date ? [this.otherSlot, this.slot] : [this.slot, this.otherSlot];
    this.isMapped = mapped !== undefined;
    this.warning = this.isMapped
      ? `Some values of "${clock}" are no time of day such as 10:30 or 1030, so "${name}" is read without them`
      : `"${clock}" is not read as the time of day of "${name}". If its digits are HHMM, say so under fields.timeOfDay`;
  }

  /** The cell to read the time from. */
  cellIn(cells: Cells): unknown {
    const own = cells[this.slot];
    if (cells[this.otherSlot] === undefined) return own;
    const [date, clock] = [cells[this.dateSlot], cells[this.timeOfDaySlot]];
    if (isMissing(clock)) return own;
    const time = readTimeOfDay(clock) ?? (this.isMapped ? readTimeOfDayDigits(clock) : null);
    if (time) return isMissing(date) ? date : withTimeOfDay(date, time);
    if (this.isMapped || (this.slot === this.dateSlot && /^0\d{3}(?:\d\d)?$/.test(String(clock))))
      this.feed.warn(this.warning);
    return own;
  }
}
