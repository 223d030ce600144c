import { DAY_MS } from "../../config/time-units.js";

/** Few results take longer than this to be issued. */
const LONG_DELAY_MS = 7 * DAY_MS;
const FEWEST_FACTS = 10;
/**
 * This many delayed facts in one run are enough to suspect an export, however many ordinary facts came
 * before.
 */
const LONG_RUN = 500;

export const EXPORT_DAY_WARNING =
  "Facts from many days were all issued on one later day, which looks like the day of an export. They count as " +
  "unknown until then, and so reach no earlier forecast. If it is one, set the source's knownAt: time";

/** Consecutive facts that were issued within a day of the first of them. */
interface IssueRun {
  readonly issued: number;
  readonly patient: string;
  hasOtherPatients: boolean;
  facts: number;
  delayed: number;
  issueSpreadMs: number;
  earliest: number;
  latest: number;
}

/** Notices when a source's times of issue are those of an export: they bunch on one day, long after the events. */
export class ExportDayCheck {
  private facts = 0;
  private run: IssueRun | null = null;

  /** Returns whether the facts so far look like an export. */
  add(patient: string, time: number, issued: number): boolean {
    if (!this.run || Math.abs(issued - this.run.issued) > DAY_MS) {
      const counts = { facts: 0, delayed: 0, issueSpreadMs: 0 };
      this.run = {
        issued,
        patient,
        hasOtherPatients: false,
        ...counts,
        earliest: Infinity,
        latest: -Infinity,
      };
    }
    const { run } = this;
    this.facts++;
    run.facts++;
    if (issued - time < LONG_DELAY_MS) return false;
    run.delayed++;
    run.hasOtherPatients ||= patient !== run.patient;
    run.issueSpreadMs = Math.max(run.issueSpreadMs, Math.abs(issued - run.issued));
    run.earliest = Math.min(run.earliest, time);
    run.latest = Math.max(run.latest, time);
    // One patient's history may well be written down at a single visit.
    const isEnough =
      run.delayed >= LONG_RUN ||
      (run.hasOtherPatients && run.delayed >= Math.max(FEWEST_FACTS, this.facts / 2));
    return (
      isEnough && run.delayed >= run.facts / 2 && run.latest - run.earliest > DAY_MS + 7 * run.issueSpreadMs
    );
  }
}
