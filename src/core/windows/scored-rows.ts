/** A mature row's forecast and what happened. One object may be filled again for each row. */
export interface ScoredRow {
  time: number;
  /** NaN where only a shadow forecast was made. */
  forecast: number;
  /** NaN where no shadow forecast was made. */
  shadow: number;
  /** 1 where the forecast raised an alert. */
  alert: number;
  /** NaN for a row that was lost to follow-up. */
  observed: number;
  /** For an event: 0 is censored, 1 the event and 2 a competing one, after `duration` days. */
  ending: number;
  duration: number;
  eventTime: number;
}

export const blankScoredRow = (): ScoredRow => ({
  time: 0,
  forecast: 0,
  shadow: 0,
  alert: 0,
  observed: 0,
  ending: 0,
  duration: 0,
  eventTime: 0,
});

export type ScoredColumn = keyof ScoredRow | "patient" | "episode";

const COLUMNS = [...Object.keys(blankScoredRow()), "patient", "episode"] as ScoredColumn[];

/** Scored rows by column, since a repeated cohort's window has hundreds of thousands. */
export class ScoredRows {
  size = 0;
  private readonly columns: Record<ScoredColumn, Float64Array>;
  private readonly levels: Float64Array[];
  private readonly patients = new Map<string, number>();
  private patient = -1;
  private episode = -1;

  constructor(capacity: number, subgroups: number) {
    const columns = COLUMNS.map((name) => [name, new Float64Array(capacity)]);
    this.columns = Object.fromEntries(columns) as Record<ScoredColumn, Float64Array>;
    this.levels = Array.from({ length: subgroups }, () => new Float64Array(capacity));
  }

  /** The rows that are added next belong to a new episode of this patient. */
  beginEpisode(patient: string): void {
    if (!this.patients.has(patient)) this.patients.set(patient, this.patients.size);
    this.patient = this.patients.get(patient)!;
    this.episode++;
  }

  /** The row's level of each `validateBy` variable starts at `levels[from]`. */
  add(row: ScoredRow, levels: ArrayLike<number>, from = 0): void {
    const { columns } = this;
    const at = this.size++;
    columns.patient[at] = this.patient;
    columns.episode[at] = this.episode;
    columns.time[at] = row.time;
    columns.forecast[at] = row.forecast;
    columns.shadow[at] = row.shadow;
    columns.alert[at] = row.alert;
    columns.observed[at] = row.observed;
    columns.ending[at] = row.ending;
    columns.duration[at] = row.duration;
    columns.eventTime[at] = row.eventTime;
    for (let j = 0; j < this.levels.length; j++) this.levels[j]![at] = levels[from + j]!;
  }

  column(name: ScoredColumn): Float64Array {
    return this.columns[name].subarray(0, this.size);
  }

  level(subgroup: number): Float64Array {
    return this.levels[subgroup]!.subarray(0, this.size);
  }
}
