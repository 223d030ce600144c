import type { Assembler } from "../episodes/assembler.js";
import type { Episode } from "../episodes/episode.js";
import type { Histories } from "../episodes/history/histories.js";
import type { History } from "../episodes/history/history.js";
import { Losses } from "../episodes/losses.js";
import type { Loss } from "../outputs.js";
import type { Retention } from "../windows/retention/retention.js";
import { TimerQueue } from "../windows/time/timer-queue.js";
import type { Refusals } from "./refusals.js";

const AHEAD = "Episodes in no window, as they lie over 30 days past the rest, perhaps by a mistyped year";
const UNPUBLISHED = "Episodes not published, as their group has no model";

/** Deletes each patient's facts once no episode can use them, and counts those that no episode took. */
export class Cleaner {
  private readonly due = new TimerQueue<History>();
  private readonly deleted: Losses;

  constructor(
    private readonly histories: Histories,
    private readonly assembler: Assembler,
    private readonly retention: Retention,
    private readonly refusals: Refusals,
    private readonly anchor: string | undefined,
  ) {
    this.deleted = new Losses(assembler, anchor);
  }

  schedule(history: History): void {
    history.cleanupTimer?.cancel();
    history.cleanupTimer = history.cleanupAt < Infinity ? this.due.add(history, history.cleanupAt) : null;
  }

  isDue(streamTime: number): boolean {
    return this.due.earliestTime <= streamTime;
  }

  /** Cleans at most `most` patients, and returns how many of the deleted facts had reached no episode. */
  clean(streamTime: number, most: number): number {
    let facts = 0;
    for (let left = most; left > 0 && this.isDue(streamTime); left--) {
      const history = this.due.take();
      const { id, past, log } = history;
      const { rewrites } = log;
      const { lackedAnchor, unplaced } = this.retention.clean(history, streamTime);
      if (lackedAnchor) {
        this.refusals.dropped(id, "noAnchor");
        this.deleted.addWithoutAnchor(history.episodes.length + past.length > 0);
      }
      facts += unplaced;
      if (log.rewrites !== rewrites) this.assembler.forget(log);
      if (log.rewrites !== rewrites || history.past !== past) this.histories.changed(history);
      this.schedule(history);
    }
    this.deleted.unplaced += facts;
    return facts;
  }

  /**
   * Counts the input that reached no row, among deleted and stored facts. It reads every patient, so call it
   * only at the end of a replay.
   */
  losses(streamTime: number, movedResults: number, isUnpublished: (episode: Episode) => boolean): Loss[] {
    const held = new Losses(this.assembler, this.anchor);
    let [ahead, unpublished] = [0, 0];
    for (const { log, past, episodes, hasDeparted } of this.histories.all()) {
      const mayLose = this.assembler.cutting.hasEncounters || (episodes.length === 0 && !hasDeparted);
      if (mayLose) held.add(this.assembler.ofFacts(log.read(), past), past);
      ahead += episodes.filter(({ time }) => time > streamTime).length;
      unpublished += episodes.filter(isUnpublished).length;
    }
    const ofEpisodes = [
      { what: AHEAD, count: ahead },
      { what: UNPUBLISHED, count: unpublished },
    ];
    return [...held.list(movedResults, this.deleted), ...ofEpisodes.filter(({ count }) => count > 0)];
  }
}
