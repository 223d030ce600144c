import { detached } from "../../formats/text.js";

const DISTINCT_CAUSES = 10_000;
const LINES_A_SECTION = 10;

export interface ReportSection {
  readonly total: number;
  readonly lines: string[];
}

/** Counts by cause. The number of causes is bounded, since a wrongly mapped field gives a new one in every row. */
export class CauseCounts {
  private readonly counts = new Map<string, { count: number }>();
  private total = 0;

  /** Counts one case. Returns false if the cause is past the bound, and is counted only in the total. */
  add(cause: string): boolean {
    this.total++;
    const entry = this.counts.get(cause);
    if (entry) entry.count++;
    else if (this.counts.size < DISTINCT_CAUSES) this.counts.set(detached(cause), { count: 1 });
    else return false;
    return true;
  }

  /**
   * A report's section, with a line for each of the commonest causes, or for all if `isWhole`. One more line
   * sums the rest, and names `namedInFold` of them.
   */
  section(
    title: string,
    describe: (cause: string) => string,
    isWhole: boolean,
    namedInFold = 0,
  ): ReportSection {
    const { total } = this;
    if (total === 0) return { total, lines: [] };
    const sorted = [...this.counts].sort(([a, x], [b, y]) => y.count - x.count || (a < b ? -1 : 1));
    const folded = isWhole || sorted.length <= LINES_A_SECTION + 1 ? [] : sorted.splice(LINES_A_SECTION);
    const line = (count: number, text: string): string =>
      `  ${String(count).padStart(String(total).length)}  ${text}`;
    const lines = [`${title}: ${total}`, ...sorted.map(([cause, { count }]) => line(count, describe(cause)))];
    const rest = sorted.reduce((left, [, { count }]) => left - count, total);
    const named = folded.slice(0, namedInFold).map(([cause]) => describe(cause));
    const examples =
      named.length > 0 ? `: ${named.join(", ")}${folded.length > named.length ? ", ..." : ""}` : "";
    if (rest > 0)
      lines.push(
        line(rest, folded.length > 0 ? `in ${folded.length} more, which --all lists${examples}` : "others"),
      );
    return { total, lines };
  }
}
