const MOST_STEPS = 30;

/**
 * The correction to the intercept of a logistic model that was fitted to every row with the event and a
 * `share` of the others. For a model that is exactly right, it is log(share). A real model would then expect
 * too many events or too few, by 5% on the sepsis data. So the offset is adjusted until the expected events
 * equal the observed ones, with each row weighted by the inverse of its sampling rate.
 */
export function samplingOffset(outcomes: Float64Array, residuals: Float64Array, share: number): number {
  let offset = Math.log(share);
  for (let step = 0; step < MOST_STEPS && share < 1; step++) {
    const factor = Math.exp(offset);
    let [score, information] = [0, 0];
    for (let i = 0; i < outcomes.length; i++) {
      const inSample = outcomes[i]! - residuals[i]!;
      const risk = (factor * inSample) / (factor * inSample + 1 - inSample);
      const weight = outcomes[i] === 1 ? 1 : 1 / share;
      score += weight * (outcomes[i]! - risk);
      information += weight * risk * (1 - risk);
    }
    // With less than one event's worth of information, as under separation, the rows cannot improve on the offset.
    if (!(information > 1) || Math.abs(score) < 1e-9 * information) break;
    offset += Math.max(-1, Math.min(1, score / information));
  }
  return offset;
}
