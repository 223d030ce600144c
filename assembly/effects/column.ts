// A column with gaps, by byte. src/estimator/effects/draws/donor-lists.ts writes the first seven words.
// Its donors have a pair of 32-bit floats for each of its features: the expected value, and the gift. That is
// the donor's error, or where the column has levels or two values, the donor's own value.
export const FIRST = 0;
export const SIZE = 4;
export const OWN_VALUE = 8;
export const POOL = 12;
export const DONORS = 16;
export const COUNT = 20;
/** Entry e of the index is the first donor whose expected value is at least LOWEST + e/DENSITY. */
export const INDEX = 24;
export const LOWEST = 28;
export const DENSITY = 32;
export const COLUMN = 36;

/** Without this much noise, all gaps with one expected value would share the same few of its many donors. */
export const JITTER = 1e-3;
