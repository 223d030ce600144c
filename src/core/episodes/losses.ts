import type { Loss } from "../outputs.js";
import type { Assembler, Assembly } from "./assembler.js";
import type { PastEpisode } from "./episode.js";

/** Counts the patients, stays and facts that reach no row. */
export class Losses {
  private patientsWithoutRow = 0;
  private staysWithoutRow = 0;
  unplaced = 0;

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

  addWithoutAnchor(hasOtherEpisodes: boolean): void {
    if (hasOtherEpisodes) this.staysWithoutRow++;
    else this.patientsWithoutRow++;
  }

  list(movedResults: number, more?: Losses): Loss[] {
    const awaited = this.anchor === undefined ? "no result with a time" : `no ${this.anchor}, the anchor`;
    const nowhere = this.assembler.cutting.hasEncounters
      ? "Facts with no encounter that reach no stay"
      : "Facts that came after their episode had left the window";
    return [
      {
        what: `Patients with no row, as they have ${awaited}`,
        count: this.patientsWithoutRow + (more?.patientsWithoutRow ?? 0),
      },
      {
        what: `Stays with no row, as they have ${awaited}`,
        count: this.staysWithoutRow + (more?.staysWithoutRow ?? 0),
      },
      { what: nowhere, count: this.unplaced + (more?.unplaced ?? 0) },
      {
        what: "Results that moved to another patient, as their identifier came again under that one",
        count: movedResults,
      },
    ].filter(({ count }) => count > 0);
  }
}
