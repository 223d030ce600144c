import { joinedSpan, type Period, type PeriodRules } from "./periods.js";

/** With fewer patients a share of gaps is mostly noise. */
const FEWEST_PATIENTS = 25;

/** The rows whose covariates have closed, whether or not they have a forecast or an outcome. */
export interface GapColumns {
  readonly covariates: readonly string[];
  readonly time: Float64Array;
  patientOf(row: number): string;
  /** Adds 1 to `counts[k]` for each covariate k that the row lacks. */
  countGaps(row: number, counts: Uint32Array): void;
}

export interface GapPeriod extends Period {
  /** By covariate, the share of the rows that lack it. Null for a covariate that was added since. */
  readonly gaps: readonly (number | null)[];
}

const rounded = (share: number): number => Math.round(share * 1000) / 1000;

export function joinGapPeriods(first: GapPeriod, second: GapPeriod): GapPeriod {
  const span = joinedSpan(first, second);
  const gaps = first.gaps.map((share, k) => {
    const other = second.gaps[k] ?? null;
    if (share === null || other === null) return share ?? other;
    return rounded((share * first.rows + other * second.rows) / span.rows);
  });
  return { ...span, gaps };
}

export function gapPeriodRules(columns: GapColumns): PeriodRules<GapPeriod> {
  const summarise = (period: Period, rows: Uint32Array): GapPeriod => {
    const counts = new Uint32Array(columns.covariates.length);
    for (const row of rows) columns.countGaps(row, counts);
    return { ...period, gaps: Array.from(counts, (count) => rounded(count / rows.length)) };
  };
  return {
    counter: () => {
      const patients = new Set<string>();
      return (row) => patients.add(columns.patientOf(row)).size >= FEWEST_PATIENTS;
    },
    summarise,
    refresh: summarise,
    join: joinGapPeriods,
  };
}
