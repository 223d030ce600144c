/** Goes down the candidates for as long as the next lowers the squared error by a standard error. */
export function walk<Candidate extends { squares: number[] }>(
  count: number,
  attempt: (step: number, last?: Candidate) => Candidate,
): Candidate {
  let best = attempt(0);
  for (let step = 1; step < count; step++) {
    const next = attempt(step, best);
    let gain = 0;
    let scatter = 0;
    for (let i = 0; i < next.squares.length; i++) {
      const one = best.squares[i]! - next.squares[i]!;
      gain += one;
      scatter += one * one;
    }
    if (!(gain > Math.sqrt(scatter))) break;
    best = next;
  }
  return best;
}
