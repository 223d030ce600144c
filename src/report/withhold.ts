// Reports are passed around, and metrics and pages need no login. So a count that could point at a patient is withheld.
import { FEWEST_SCORED, type Scores, type SubgroupScores, type Validation } from "../validation/types.js";

/** Its `events` and all that rests on them are null if `isWithheld`. */
export type Screened<Figures> = Figures & { readonly isWithheld: boolean };

export type ShownScores = Screened<Scores>;
export type ShownSubgroup = Screened<SubgroupScores>;

export interface ShownValidation extends ShownScores, Omit<Validation, "subgroups"> {
  /** The events that the forecasts led one to expect. */
  readonly expectedEvents: number | null;
  readonly subgroups: readonly ShownSubgroup[];
}

const NO_INTERVALS = { auc: null, calibrationSlope: null, observedOverExpected: null };
const NO_SCORES = {
  ...NO_INTERVALS,
  events: null,
  concordance: null,
  brier: null,
  r2: null,
  intervals: NO_INTERVALS,
};

export const isSmall = (count: number): boolean => count > 0 && count < FEWEST_SCORED;
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Few without the event are as telling as few with it. */
export function isSmallCount(events: number | null, episodes: number): boolean {
  return events !== null && (isSmall(events) || isSmall(episodes - events));
}

function screen<Some extends Scores>(scores: Some): Screened<Some> {
  const { events, patients } = scores;
  const isWithheld = isSmallCount(events, patients);
  // An update that an earlier release stored lacks these.
  const defaults = { distinctPatients: patients, rows: patients, concordance: null, intervals: NO_INTERVALS };
  return { ...defaults, ...scores, ...(isWithheld && NO_SCORES), isWithheld };
}

/** Where the total less the levels shown would leave a small count, the smallest level keeps its count back too. */
function screenLevels(levels: readonly SubgroupScores[], all: Scores): ShownSubgroup[] {
  const screened = levels.map(screen);
  const shown = screened.filter(({ events }) => events !== null);
  const otherEvents = (all.events ?? 0) - sum(shown.map(({ events }) => events!));
  const others = all.patients - sum(shown.map(({ patients }) => patients));
  if (!isSmallCount(otherEvents, others)) return screened;
  const [smallest] = shown
    .filter(({ events, patients }) => events! > 0 && events! < patients)
    .sort((a, b) => a.patients - b.patients);
  return screened.map((level) => (level === smallest ? { ...level, events: null } : level));
}

/** Two thresholds with only a few forecasts between them would tell what happened to those. `kept` always stays. */
export function thresholdsApart(
  { thresholds, rows }: ShownValidation,
  kept?: number,
): Validation["thresholds"] {
  const shown = thresholds.filter(({ above }) => above === kept);
  for (const threshold of thresholds.toReversed()) {
    const isApart = (flagged: number): boolean =>
      Math.round(Math.abs(threshold.flagged - flagged) * rows) >= FEWEST_SCORED;
    if (shown.every(({ flagged }) => isApart(flagged)) && (threshold.flagged === 1 || isApart(1)))
      shown.push(threshold);
  }
  return shown.sort((a, b) => a.above - b.above);
}

function screenAlerts({ alerts, events }: Validation): Validation["alerts"] {
  if (!alerts) return null;
  if (isSmall(alerts.alerts)) return { ...alerts, precision: null, sensitivity: null, leadHours: null };
  // The median of a few lead times is one patient's own.
  return isSmall(Math.round((alerts.sensitivity ?? 0) * (events ?? 0)))
    ? { ...alerts, leadHours: null }
    : alerts;
}

/** With several rows to an episode, the sum of the risks counts rows, and so is scaled as the events are. */
function expectedEventsOf({
  events,
  patients,
  rows = patients,
  calibration,
  observedOverExpected,
}: Validation): number | null {
  if (events === null) return null;
  if (rows === patients) return sum(calibration.map((bin) => bin.patients * bin.forecast));
  return observedOverExpected && !isSmallCount(events, patients) ? events / observedOverExpected : null;
}

export function screenValidation(validation: Validation): ShownValidation {
  const screened = { ...screen(validation), expectedEvents: expectedEventsOf(validation) };
  // The bins add up to the events, and a level with none says where they fell.
  if (screened.isWithheld)
    return { ...screened, calibration: [], subgroups: [], thresholds: [], alerts: null };
  const { subgroups } = validation;
  const levelsOf = (name: string): SubgroupScores[] => subgroups.filter(({ variable }) => variable === name);
  const variables = [...new Set(subgroups.map(({ variable }) => variable))];
  return {
    ...screened,
    subgroups: variables.flatMap((name) => screenLevels(levelsOf(name), validation)),
    alerts: screenAlerts(validation),
    thresholds: validation.thresholds ?? [],
  };
}

/** A warning of too few events says how few. */
export function screenWarning(warning: string): string {
  if (!warning.includes("event")) return warning;
  return warning.replace(/(?<=[ (])\d+(?=[ )])/g, (count) => (isSmall(+count) ? `<${FEWEST_SCORED}` : count));
}
