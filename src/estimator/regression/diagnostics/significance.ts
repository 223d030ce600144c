/**
 * Forward selection among terms, by a statistic that is standard normal or smaller under the null hypothesis.
 * The critical value rises with the number of terms, so that about one sound fit in five hundred has a false
 * finding. After each finding, `allowFor` adjusts the statistics of the other significant terms for it.
 */
export function clearlySignificant(
  terms: readonly number[],
  statisticOf: (term: number) => number,
  allowFor: (found: number, others: readonly number[]) => void,
): number[] {
  const bar = Math.sqrt(2 * Math.log(100 * terms.length));
  const found: number[] = [];
  for (let candidates = terms; candidates.length > 0; ) {
    const [clearest, ...others] = candidates
      .map((term) => ({ term, statistic: statisticOf(term) }))
      .filter(({ statistic }) => statistic > bar)
      .sort((a, b) => b.statistic - a.statistic)
      .map(({ term }) => term);
    if (clearest === undefined) break;
    found.push(clearest);
    candidates = others;
    if (others.length > 0) allowFor(clearest, others);
  }
  return found.sort((a, b) => a - b);
}
