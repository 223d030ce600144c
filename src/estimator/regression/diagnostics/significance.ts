/**
 * Forward selection among terms, by a statistic that is standard normal or smaller where a term has no fault. The bar
 * rises with the number of terms, so that about one sound fit in five hundred has any that passes it. After each
 * finding, `allowFor` takes its part out of the statistics of the others that had passed.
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
