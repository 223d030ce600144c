/** MurmurHash3's finaliser: every bit of the input moves every bit of the output. */
function scramble(value: number): number {
  let h = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

/** A 32-bit hash of a hash and a whole number. */
export const mix = (hash: number, value: number): number =>
  scramble(scramble(hash + 0x9e3779b9) ^ value ^ Math.floor(value / 2 ** 32));

export function hashText(seed: number, text: string): number {
  let h = mix(text.length, seed);
  for (let i = 0; i < text.length; i++) {
    h = Math.imul(h ^ text.charCodeAt(i), 0x5bd1e995);
    h ^= h >>> 15;
  }
  return scramble(h);
}

/** Uniform numbers in (0, 1), the same for the same seed. */
export function uniformStream(seed: number): () => number {
  let state = scramble(seed);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return (scramble(state) + 0.5) / 2 ** 32;
  };
}

export function shuffle<Item>(items: Item[], uniform: () => number): Item[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(uniform() * (i + 1));
    [items[i], items[j]] = [items[j]!, items[i]!];
  }
  return items;
}
