// Apart from duration.ts, so that the readers of files need not load zod for them.
export const DAY_MS = 86_400_000;
export const YEAR_MS = 365.2425 * DAY_MS;
