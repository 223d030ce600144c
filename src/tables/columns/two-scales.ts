/** A column in two units shows as two groups of like shape on the log scale, with next to nothing between them. */

const SAMPLE_SIZE = 1_000;
/** Sampling in golden-ratio steps covers a table's rows evenly, whatever pattern repeats in them. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;
const FEWEST_IN_GROUP = 5;
const FEWEST_DISTINCT = 4;
/**
 * How many standard deviations must lie between two groups, by the ratio of their medians. A uniform
 * distribution cut in two gives 2.7. Natural groups, such as children and adults, seldom differ by more than
 * a small ratio.
 */
const SEPARATIONS = [
  { ratio: 2.1, separation: 10 },
  { ratio: 6, separation: 7.5 },
  { ratio: 12, separation: 5 },
];
/**
 * The most by which the two groups' spreads may differ, since a change of unit leaves the spread of the
 * logarithms as it is.
 */
const MOST_SPREAD_RATIO = 2.5;
/** Rounding, and the zero of Fahrenheit's scale, change a narrow spread by up to this much. */
const SPREAD_SLACK = 0.03;
const NORMAL_IQR = 1.349;
const TEMPERATURE_NAME = /temp|fever/i;

export type TwoScales = "°C and °F" | "fractions and percentages" | "two units";

/** The logarithms of a sample of the positive values, in order. Empty if negative values are common. */
function sortedLogs(values: Float64Array): Float64Array {
  const size = Math.min(values.length, SAMPLE_SIZE);
  const logs = new Float64Array(size);
  let [count, negative] = [0, 0];
  for (let k = 0; k < size; k++) {
    const value = values[size === values.length ? k : Math.floor(((k * GOLDEN_STEP) % 1) * values.length)]!;
    if (value > 0) logs[count++] = Math.log(value);
    else if (value < 0) negative++;
  }
  return logs.subarray(0, negative > count / 4 ? 0 : count).sort();
}

/** Otsu's threshold: how many of the sorted values lie below the cut that leaves the least variance within groups. */
function bestCut(logs: Float64Array): number {
  let total = 0;
  for (let k = 0; k < logs.length; k++) total += logs[k]!;
  let [cut, best, sum] = [0, 0, 0];
  for (let k = 1; k < logs.length; k++) {
    sum += logs[k - 1]!;
    const between = (sum - (k * total) / logs.length) ** 2 / (k * (logs.length - k));
    if (between > best) [cut, best] = [k, between];
  }
  return cut;
}

const quantile = (sorted: Float64Array, share: number): number => sorted[Math.floor(share * sorted.length)]!;
const spreadOf = (sorted: Float64Array): number =>
  (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / NORMAL_IQR;
const isVaried = (logs: Float64Array): boolean =>
  logs.length >= FEWEST_IN_GROUP && new Set(logs).size >= FEWEST_DISTINCT;
const countUpTo = (logs: Float64Array, value: number): number =>
  logs.findLastIndex((log) => log <= Math.log(value)) + 1;

/**
 * Whether a column mixes fractions and percentages. Both reach 1, so no gap need lie between the two groups.
 */
function mixesFractions(logs: Float64Array): boolean {
  if (logs[0]! >= 0 || countUpTo(logs, 100) < logs.length) return false;
  const cut = countUpTo(logs, 1);
  const [fractions, percentages] = [logs.subarray(0, cut), logs.subarray(cut)];
  const agreesAt = (share: number): boolean =>
    Math.abs(quantile(percentages, share) - quantile(fractions, share) - Math.log(100)) <= Math.LN2;
  const endsAtOne = countUpTo(percentages, 3) <= cut / 4;
  return [0.5, 0.75].every(agreesAt) && endsAtOne && isVaried(fractions) && isVaried(percentages);
}

/** The ranges of a body's temperature are known, so even one value in the other scale is found. */
function mixesTemperatures(name: string, values: Float64Array): boolean {
  if (!TEMPERATURE_NAME.test(name)) return false;
  const count = (low: number, high: number): number => values.filter((one) => one > low && one < high).length;
  const [celsius, between, fahrenheit] = [count(33, 43), count(43, 86), count(91, 109)];
  return celsius > 0 && fahrenheit > 0 && between <= (celsius + fahrenheit) / 50;
}

function hasTwoGroups(logs: Float64Array): boolean {
  const cut = bestCut(logs);
  const [low, high] = [logs.subarray(0, cut), logs.subarray(cut)];
  const distance = quantile(high, 0.5) - quantile(low, 0.5);
  const [narrow, wide] = [spreadOf(low), spreadOf(high)].sort((a, b) => a - b) as [number, number];
  const separation = (Math.SQRT2 * distance) / Math.hypot(narrow, wide);
  if (!SEPARATIONS.some((least) => distance >= Math.log(least.ratio) && separation >= least.separation))
    return false;
  const middle = quantile(low, 0.5) + distance / 2;
  const between = logs.filter((log) => Math.abs(log - middle) < distance / 10).length;
  const hasValley = between <= Math.max(Math.min(low.length, high.length) / 4, logs.length / 20);
  return hasValley && wide <= MOST_SPREAD_RATIO * narrow + SPREAD_SLACK && isVaried(low) && isVaried(high);
}

/** The pair of scales that a column seems to mix, or null. */
export function findTwoScales(name: string, values: Float64Array): TwoScales | null {
  if (mixesTemperatures(name, values)) return "°C and °F";
  const logs = sortedLogs(values);
  if (logs.length < 4 * FEWEST_IN_GROUP) return null;
  if (mixesFractions(logs)) return "fractions and percentages";
  return hasTwoGroups(logs) ? "two units" : null;
}
