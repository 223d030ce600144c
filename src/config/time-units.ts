// Kept apart from duration.ts, so that the file readers can use these constants without loading zod.
export const DAY_MS = 86_400_000;
export const YEAR_MS = 365.2425 * DAY_MS;
