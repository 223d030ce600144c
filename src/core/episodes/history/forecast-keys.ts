/**
 * A run-length encoding of one episode's forecast keys: `prefix`, then each of `count` times, `every` apart,
 * from `first`.
 */
export interface ForecastRun {
  readonly prefix: string;
  readonly first: number;
  /** 0 for a run of one. */
  every: number;
  count: number;
}

export const forecastKey = (prefix: string, time: number): string => `${prefix}@${time}`;

function includes({ first, every, count }: ForecastRun, time: number): boolean {
  return time === first || (time > first && time < first + count * every && (time - first) % every === 0);
}

/** Adds a key to a patient's runs. Returns false if it is there already, since a forecast is never rewritten. */
export function addForecastKey(runs: ForecastRun[], prefix: string, time: number): boolean {
  const own = runs.filter((run) => run.prefix === prefix);
  if (own.some((run) => includes(run, time))) return false;
  const last = own.at(-1);
  if (last?.count === 1 && time > last.first) last.every = time - last.first;
  if (last && time === last.first + last.count * last.every) last.count++;
  else runs.push({ prefix, first: time, every: 0, count: 1 });
  return true;
}

export function* forecastKeysOf(runs: readonly ForecastRun[]): Generator<string> {
  for (const { prefix, first, every, count } of runs) {
    for (let i = 0; i < count; i++) yield forecastKey(prefix, first + i * every);
  }
}
