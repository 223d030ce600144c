import { lifetime } from "../../../config/spans.js";
import type { Episode } from "../../episodes/episode.js";
import { OrderedSet } from "../../windows/ordered-set.js";
import type { WindowRow } from "../../windows/window-row.js";
import type { MembersSetting } from "./members.js";

/** How many window lifetimes an episode waits for a first model, counted from the episode's time. */
const LIFETIMES_WAITED = 3;
/**
 * While at most this many episodes wait, they wait longer. They cost little, and a feed that starts slowly
 * should lose nobody.
 */
const FEW = { episodes: 100, lifetimes: 10 };

/** Keeps the episodes whose window is over until they have been published. */
export class LapsedEpisodes {
  /**
   * Lapsed rows that are not yet published. They are kept apart from `lapsed`, as there can be very many
   * while there is no model.
   */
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

  next(isModelExpected: () => boolean): Episode | undefined {
    const { lapsed, unpublished } = this;
    for (let row = lapsed.first; row; row = lapsed.first) {
      if (!this.setting.publisher.isWaiting(row)) return row.episode;
      lapsed.delete(row);
      unpublished.add(row);
    }
    const longest = unpublished.first;
    return longest && this.hasWaitedLong(longest) && !isModelExpected() ? longest.episode : undefined;
  }

  private hasWaitedLong({ time }: WindowRow): boolean {
    const { cohort } = this.setting.task;
    const { size } = this.unpublished;
    if (cohort.window.type === "cumulative") return size > cohort.window.maxPatients;
    const lifetimes = size > FEW.episodes ? LIFETIMES_WAITED : FEW.lifetimes;
    return time + lifetimes * lifetime(cohort) <= this.setting.clock.time.observed;
  }
}
