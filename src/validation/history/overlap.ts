import { type ScoringTable, slotsFor } from "../sample.js";

/**
 * The rows of one episode are much alike, so periods that share an episode are not independent. The returned
 * function gives a ratio for each row of a period: its episode's rows in total, divided by those in the
 * period, counting only rows with the same outcome. A variance scaled by that ratio also covers the
 * covariance with the other periods.
 */
export function episodeOverlap({ columns, outcomes }: ScoringTable): (rows: Uint32Array) => Float64Array {
  const { episode, kind } = columns;
  if (!episode) return (rows) => new Float64Array(rows.length).fill(1);
  const slotOf = (row: number): number => 2 * episode[row]! + (kind === "number" ? 0 : outcomes[row]!);
  const inAll = new Uint32Array(2 * slotsFor(episode));
  for (let row = 0; row < episode.length; row++) inAll[slotOf(row)]!++;
  return (rows) => {
    const inPeriod = new Uint32Array(inAll.length);
    for (const row of rows) inPeriod[slotOf(row)]!++;
    return Float64Array.from(rows, (row) => inAll[slotOf(row)]! / inPeriod[slotOf(row)]!);
  };
}
