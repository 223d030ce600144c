import type { Loss } from "../outputs.js";
import type { Assembler, Assembly } from "./assembler.js";
import type { PastEpisode } from "./episode.js";

/** Counts, over many patients, what their facts hold and no row shows. */
export class Losses {
  patientsWithoutRow = 0;
  private staysWithoutRow = 0;
  private unplaced = 0;

  constructor(
    private readonly assembler: Assembler,
    private readonly anchor: string | undefined,
  ) {}

  add({ timeline, spans }: Assembly, past: readonly PastEpisode[]): void {
    const waiting = spans.filter(({ time }) => Number.isNaN(time)).length;
    const hasFacts = timeline.timed.length + timeline.timeless.length > 0;
    if (waiting === spans.length && past.length === 0) this.patientsWithoutRow += Number(hasFacts);
    else {
      this.staysWithoutRow += waiting;
      if (!this.assembler.cutting.hasEncounters) return;
      const stays = [...spans, ...past];
      for (const fact of timeline.timed) this.unplaced += Number(this.assembler.reachesNoStay(fact, stays));
    }
  }

  /** `unplaced` adds those that are no longer kept. */
  list(unplaced = 0): Loss[] {
    const awaited = this.anchor === undefined ? "no result with a time" : `no ${this.anchor}, the anchor`;
    const nowhere = this.assembler.cutting.hasEncounters
      ? "Facts with no encounter that reach no stay"
      : "Facts that came after their episode had left the window";
    return [
      { what: `Patients with no row, as they have ${awaited}`, count: this.patientsWithoutRow },
      { what: `Stays with no row, as they have ${awaited}`, count: this.staysWithoutRow },
      { what: nowhere, count: this.unplaced + unplaced },
    ].filter(({ count }) => count > 0);
  }
}
