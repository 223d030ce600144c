import { lifetime } from "../../../config/spans.js";
import type { Episode } from "../../episodes/episode.js";
import { OrderedSet } from "../../windows/ordered-set.js";
import type { WindowRow } from "../../windows/window-row.js";
import type { MembersSetting } from "./members.js";

/** How many windows' lengths an episode waits for a first model, counted from its own time. */
const LIFETIMES_WAITED = 3;
/** A few cost little, and a feed that starts thinly should lose nobody. */
const FEW = { episodes: 100, lifetimes: 10 };

/** Keeps the episodes whose window is over until they have been published. */
export class Leavers {
  /** Kept apart from `lapsed`, as with no model they can be very many. */
  private readonly unpublished = new OrderedSet<WindowRow>();

  constructor(
    private readonly setting: MembersSetting,
    private readonly lapsed: OrderedSet<WindowRow>,
  ) {}

  get hasUnpublished(): boolean {
    return this.unpublished.size > 0;
  }

  delete(row: WindowRow): void {
    this.unpublished.delete(row);
    this.lapsed.delete(row);
  }

  published(row: WindowRow): void {
    if (this.unpublished.delete(row)) this.lapsed.add(row);
  }

  next(isModelInSight: () => boolean): Episode | undefined {
    const { lapsed, unpublished } = this;
    for (let row = lapsed.first; row; row = lapsed.first) {
      if (!this.setting.publisher.isWaiting(row)) return row.episode;
      lapsed.delete(row);
      unpublished.add(row);
    }
    const longest = unpublished.first;
    return longest && this.hasWaitedLong(longest) && !isModelInSight() ? longest.episode : undefined;
  }

  private hasWaitedLong({ time }: WindowRow): boolean {
    const { cohort } = this.setting.question;
    const { size } = this.unpublished;
    if (cohort.window.type === "cumulative") return size > cohort.window.maxPatients;
    const lifetimes = size > FEW.episodes ? LIFETIMES_WAITED : FEW.lifetimes;
    return time + lifetimes * lifetime(cohort) <= this.setting.clock.time.observed;
  }
}
