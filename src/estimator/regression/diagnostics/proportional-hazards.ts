// Grambsch and Therneau's test: if hazards are proportional, a term's Schoenfeld residuals have no trend in time.
import { workspace } from "../../native/workspace.js";
import type { FittedRows } from "../design/fitted-rows.js";
import type { CoxLikelihood } from "../likelihood/cox.js";
import { clearlySignificant } from "./significance.js";

const FEWEST_EVENTS = 30;
/**
 * The least change worth a warning: in the log hazard ratio per standard deviation, from the first event to
 * the last.
 */
const LEAST_CHANGE = 0.25;

interface Schoenfeld {
  /** By term, then by event: the row's value less the mean of those at risk. */
  readonly residuals: Map<number, Float64Array>;
  /** Each event's rank in time, from 0 to 1. */
  readonly ranks: Float64Array;
  /** Each event's patient, counted from 0. */
  readonly patientOf: Int32Array;
}

function schoenfeldResiduals(
  rows: FittedRows,
  likelihood: CoxLikelihood,
  terms: readonly number[],
): Schoenfeld {
  const { z, width, count, events, eventCount, patientHashes } = rows;
  const { ties, places } = likelihood.eventTimes;
  const means = likelihood.riskSetMeans(z, width);
  const earlier = [0];
  for (const tied of ties) earlier.push(earlier.at(-1)! + tied);
  const columns = terms.map(() => new Float64Array(eventCount));
  const [ranks, patientOf] = [new Float64Array(eventCount), new Int32Array(eventCount)];
  const numbers = new Map<number, number>();
  // The rows run from the longest duration to the shortest, and the means the other way.
  for (let i = count - 1, event = 0; i >= 0; i--) {
    if (!events[i]) continue;
    const span = places[i]! >> 1;
    ranks[event] = (earlier[span]! + ties[span]! / 2) / eventCount;
    if (!numbers.has(patientHashes[i]!)) numbers.set(patientHashes[i]!, numbers.size);
    patientOf[event] = numbers.get(patientHashes[i]!)!;
    for (let k = 0; k < terms.length; k++) {
      columns[k]![event] = z[i * width + terms[k]!]! - means[event * width + terms[k]!]!;
    }
    event++;
  }
  return { residuals: new Map(terms.map((j, k) => [j, columns[k]!])), ranks, patientOf };
}

/** The trend of some residuals in standard errors, which allow for repeated patients. 0 if it is too slight to matter. */
function trendOf(residuals: Float64Array, { ranks, patientOf }: Schoenfeld): number {
  let squares = 0;
  let centre = 0;
  for (let e = 0; e < ranks.length; e++) {
    squares += residuals[e]! ** 2;
    centre += ranks[e]! * residuals[e]! ** 2;
  }
  // With time centred so, an error in the term's own coefficient adds nothing to the score.
  centre /= squares;
  const byPatient = new Float64Array(ranks.length);
  let score = 0;
  let information = 0;
  for (let e = 0; e < ranks.length; e++) {
    const share = (ranks[e]! - centre) * residuals[e]!;
    byPatient[patientOf[e]!]! += share;
    score += share;
    information += share * share;
  }
  if (!(Math.abs(score) > LEAST_CHANGE * information && information > 1e-9 * ranks.length)) return 0;
  return Math.abs(score) / Math.sqrt(byPatient.reduce((sum, share) => sum + share * share, 0));
}

/** Takes from `residuals` their regression on `other`. */
function adjust(residuals: Float64Array, other: Float64Array): void {
  const productWith = (values: Float64Array): number =>
    other.reduce((sum, value, e) => sum + value * values[e]!, 0);
  const slope = productWith(residuals) / productWith(other);
  for (let e = 0; e < other.length; e++) residuals[e]! -= slope * other[e]!;
}

/**
 * The terms whose hazard ratio clearly changes with time, at the likelihood's last evaluation. The clearest
 * is taken first and the others are adjusted for it, so that a term is not blamed for a correlated one's
 * trend.
 */
export function nonProportionalTerms(
  rows: FittedRows,
  likelihood: CoxLikelihood,
  terms: readonly number[],
): number[] {
  if (rows.eventCount < FEWEST_EVENTS) return [];
  const schoenfeld = workspace().scoped(() => schoenfeldResiduals(rows, likelihood, terms));
  const { residuals } = schoenfeld;
  return clearlySignificant(
    terms,
    (j) => trendOf(residuals.get(j)!, schoenfeld),
    (found, others) => {
      for (const j of others) adjust(residuals.get(j)!, residuals.get(found)!);
    },
  );
}
