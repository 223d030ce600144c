// Layouts in WebAssembly's memory. assembly/layout.ts explains each, and must agree.

export const CHUNK = 256;
export const chunksOf = (count: number): number => Math.ceil(count / CHUNK);

/** Rows that the WebAssembly code sums at a time. */
export const BATCH = 64;

export const DIMENSIONS = 8;
export const MASKS = 256;

/** The offsets within a neighbourhood, and its length, in 32-bit words. */
export const NEIGHBOURHOOD = { weights: 8, metric: 16, words: 80 } as const;

export const poolBytes = (donors: number): number => 304 * Math.ceil(donors / 4);

/** A receiver read as 32-bit floats, and as 64-bit floats. */
export const RECEIVER_FLOATS = { linear: 8, correction: 9, length: 20 } as const;
export const RECEIVER_DOUBLES = { weights: 6, squares: 7, values: 8, residuals: 9, length: 10 } as const;

/** Scratch memory, in 64-bit floats. */
export const weighingScratch = (slots: number, donors: number): number =>
  ZEROED_SCRATCH + 128 + Math.ceil(((slots + 1) * (donors + 8)) / 2);
/** This many 64-bit floats at the start of a thread's scratch are zeroed before a task runs. */
export const ZEROED_SCRATCH = MASKS;
