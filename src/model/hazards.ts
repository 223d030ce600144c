import { partValue } from "./predictor.js";
import type { FittedCovariate, SavedModel, SavedPredictor } from "./saved-model.js";

/** The baseline hazards of the event and of a competing one, step by step up to the horizon. */
export interface HazardSteps {
  readonly event: readonly number[];
  readonly competing: readonly number[];
}

/** With a competing event, every model has this many steps, however many events it was fitted on. */
const GRID_STEPS = 100;
/** Keeps the hazard of an extreme row from overflowing. */
const GREATEST_LOG_HAZARD = 100;

/** Aalen and Johansen's estimate of the chance that the event comes first, and by the horizon. */
export function cumulativeIncidence(
  { event, competing }: HazardSteps,
  logHazard: number,
  logCompeting: number,
): number {
  const ofEvent = Math.exp(Math.min(logHazard, GREATEST_LOG_HAZARD));
  const ofCompeting = Math.exp(Math.min(logCompeting, GREATEST_LOG_HAZARD));
  let risk = 0;
  let remaining = 1;
  for (let step = 0; step < event.length; step++) {
    const own = ofEvent * event[step]!;
    const either = own + ofCompeting * competing[step]!;
    if (either === 0) continue;
    const leaving = -remaining * Math.expm1(-either);
    risk += leaving * (own / either);
    remaining -= leaving;
  }
  return Math.min(1, risk);
}

const totalOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/**
 * Each hazard's share of its total in each step of a grid. A risk depends only on how the two hazards grow against
 * each other, so the grid needs no times: in each step, the two shares add up to the same amount.
 */
function sharesOnGrid({ event, competing }: HazardSteps): HazardSteps {
  const [eventTotal, competingTotal] = [totalOf(event), totalOf(competing)];
  if (eventTotal === 0 || competingTotal === 0) return { event: [Math.sign(eventTotal)], competing: [0] };
  const width = 2 / GRID_STEPS;
  const shares = new Array<number>(GRID_STEPS).fill(0);
  let start = 0;
  for (const [k, hazard] of event.entries()) {
    const share = hazard / eventTotal;
    const length = share + competing[k]! / competingTotal;
    const end = start + length;
    for (
      let cell = Math.floor(start / width);
      length > 0 && cell < GRID_STEPS && cell * width < end;
      cell++
    ) {
      const overlap = Math.min(end, (cell + 1) * width) - Math.max(start, cell * width);
      shares[cell]! += (share * overlap) / length;
    }
    start = end;
  }
  const rounded = (share: number): number => Math.max(0, Math.round(share * 1e9) / 1e9);
  return { event: shares.map(rounded), competing: shares.map((share) => rounded(width - share)) };
}

/** Moves a baseline hazard's total into the intercept. With no hazard, the average patient gets a predictor of 0. */
function withHazardInIntercept(
  total: number,
  { intercept, parts }: SavedPredictor,
  covariates: readonly FittedCovariate[],
): SavedPredictor {
  if (total > 0) return { intercept: intercept + Math.log(total), parts };
  const averages = covariates.map(({ means, measured }, c) => partValue(parts[c]!, means, 0, measured));
  return { intercept: 0 - totalOf(averages), parts };
}

/**
 * A Cox model as it is saved. The linear predictor becomes the log of the cumulative hazard by the horizon, and the
 * steps go on a grid, so that neither shows when any one patient's event came.
 */
export function savedHazards(
  covariates: readonly FittedCovariate[],
  predictor: SavedPredictor,
  competingPredictor: SavedPredictor | null,
  steps: HazardSteps | null,
): Pick<SavedModel, "predictor" | "survival"> {
  const own = withHazardInIntercept(steps ? totalOf(steps.event) : 0, predictor, covariates);
  if (!steps) return { predictor: own, survival: null };
  const shares = sharesOnGrid(steps);
  const competingTotal = totalOf(steps.competing);
  if (shares.event.length === 1) return { predictor: own, survival: { ...shares, competingPredictor: null } };
  const survival = competingPredictor
    ? { ...shares, competingPredictor: withHazardInIntercept(competingTotal, competingPredictor, covariates) }
    : { ...shares, competing: shares.competing.map((share) => share * competingTotal), competingPredictor };
  return { predictor: own, survival };
}
