import { joinedSpan, type Period, type PeriodRules } from "./periods.js";

/** With fewer patients a share of gaps is mostly noise. */
const FEWEST_PATIENTS = 25;

/** The rows whose covariates have closed, whether or not they have a forecast or an outcome. */
export interface GapColumns {
  readonly covariates: readonly string[];
  readonly time: Float64Array;
  readonly patient: ArrayLike<number>;
  /** Adds 1 to `counts[k]` for each covariate k that the row lacks. It is called only for periods that changed. */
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
  return {
    counter: () => {
      const patients = new Set<number>();
      return (row) => patients.add(columns.patient[row]!).size >= FEWEST_PATIENTS;
    },
    summarise: (period, rows) => {
      const counts = new Uint32Array(columns.covariates.length);
      for (const row of rows) columns.countGaps(row, counts);
      return { ...period, gaps: Array.from(counts, (count) => rounded(count / rows.length)) };
    },
    isUnchanged: ({ gaps }) => !gaps.includes(null),
    join: joinGapPeriods,
  };
}
