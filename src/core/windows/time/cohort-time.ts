/** How far a cohort has come in stream time. Without `followUp`, all three are stream time itself. */
export interface CohortTime {
  /** Episodes up to this time are in their windows. */
  readonly now: number;
  /** Rows close, and get their forecasts, up to this time. One patient alone cannot move it. */
  readonly closed: number;
  /**
   * Outcomes have been observed up to this time. Rows mature and leave their window by it, so a silent source
   * delays both.
   */
  readonly observed: number;
}

export const uniformTime = (time: number): CohortTime => ({ now: time, closed: time, observed: time });
