// Byte layouts. src/estimator/native/layout.ts states the same numbers for TypeScript.

/** Rows or receivers in one chunk of a task. */
export const CHUNK = 256;

/** The number of features on which a kernel measures distance. */
export const DIMENSIONS = 8;
/** The number of subsets of those features that a receiver can have observed. */
export const MASKS = 256;

// A neighbourhood: the features (-1 for none), their weights, and the weighted VᵀV/B.
export const WEIGHTS = 32;
export const METRIC = 64;

// A pool holds donors in groups of four: their features, those features' variances, and their value and residual.
export const VARIANCES = 128;
export const VALUE = 256;
export const RESIDUAL = 272;
export const SIGN = 288;
export const POOL_GROUP = 304;

// A receiver is one gap: its features (NaN for a gap), its first estimates, and its kernel sums.
export const LINEAR = 32;
export const CORRECTION = 36;
/** The sums are in units of 2 to this power. It is NaN for a gap that can have no donor. */
export const EXPONENT = 40;
/** The most that Σw² has been since the sums were last made from scratch. */
export const PEAK = 44;
export const SUM_W = 48;
export const SUM_WW = 56;
export const SUM_WX = 64;
export const SUM_WR = 72;
export const RECEIVER = 80;

/**
 * Features are clipped at this many standard deviations. A value further out says no more about nearness, and
 * costs precision.
 */
export const REACH: f32 = 8;
