/** Tries the candidates in order, for as long as the next lowers the squared error by a standard error. */
export function chooseStepwise<Candidate extends { squares: number[] }>(
  count: number,
  attempt: (step: number, last?: Candidate) => Candidate,
): Candidate {
  let best = attempt(0);
  for (let step = 1; step < count; step++) {
    const next = attempt(step, best);
    let gain = 0;
    let squaredGains = 0;
    for (let i = 0; i < next.squares.length; i++) {
      const one = best.squares[i]! - next.squares[i]!;
      gain += one;
      squaredGains += one * one;
    }
    if (!(gain > Math.sqrt(squaredGains))) break;
    best = next;
  }
  return best;
}
