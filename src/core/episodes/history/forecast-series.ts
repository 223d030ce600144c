/** Bits of a repeated forecast's flags. */
export const [RAISED_ALERT, MADE_LATE] = [1, 2];

/** The forecasts of a repeated cohort's episode, by column. Index 0 is its first moment. */
export class ForecastSeries {
  /** How many moments have passed. */
  length = 0;
  /** NaN where a moment has no forecast. Single precision is enough for scores. */
  values: Float32Array;
  /** Null until a shadow forecast is made. */
  shadows: Float32Array | null = null;
  flags: Uint8Array;

  constructor(capacity = 0) {
    this.values = new Float32Array(capacity);
    this.flags = new Uint8Array(capacity);
  }

  push(value: number, shadow: number, flags: number): void {
    if (this.length === this.values.length) this.grow(Math.max(16, 2 * this.length));
    if (!Number.isNaN(shadow)) this.shadows ??= new Float32Array(this.values.length).fill(Number.NaN);
    const at = this.length++;
    this.values[at] = value;
    this.flags[at] = flags;
    if (this.shadows) this.shadows[at] = shadow;
  }

  /** Whether any of the last `count` moments raised an alert. */
  hasAlertInLast(count: number): boolean {
    for (let at = Math.max(0, this.length - count); at < this.length; at++)
      if (this.flags[at]! & RAISED_ALERT) return true;
    return false;
  }

  private grow(capacity: number): void {
    const { values, shadows, flags } = this;
    this.values = new Float32Array(capacity);
    this.values.set(values);
    this.flags = new Uint8Array(capacity);
    this.flags.set(flags);
    if (!shadows) return;
    this.shadows = new Float32Array(capacity);
    this.shadows.set(shadows);
  }
}
