/**
 * Seeded draws that share nothing with the estimator's, so that changing the estimator never changes the
 * data.
 */
export interface Draws {
  /** In (0, 1). */
  uniform(): number;
  normal(): number;
  pick<Item>(items: readonly Item[]): Item;
}

/** The small fast counting generator, sfc32. */
export function seededDraws(seed: number): Draws {
  let [a, b, c, counter] = [0x243f6a88, seed | 0, (seed / 2 ** 32) | 0, 1];
  const uniform = (): number => {
    const sum = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return ((sum >>> 0) + 0.5) / 2 ** 32;
  };
  // The first draws are discarded, as neighbouring seeds start out alike.
  for (let i = 0; i < 16; i++) uniform();
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    pick: (items) => items[Math.floor(uniform() * items.length)]!,
  };
}
