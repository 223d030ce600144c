import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/source-schema.js";
import { splitFields } from "../../config/split-fields.js";
import { YEAR_MS } from "../../config/time-units.js";
import { variableKey } from "../../config/variable-key.js";
import { isDerived, type Variable } from "../../config/variable-schema.js";
import { Unusable, unlessUnusable } from "../../facts/dead-letter.js";
import { type Details, NO_DETAILS } from "../../facts/details.js";
import { BIRTH_DATE, type Measurement, NO_LABELS, type Origin } from "../../facts/fact.js";
import type { IngestCounter } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import type { Conventions } from "../conventions.js";
import { detached } from "../text.js";
import { TIME_PROBLEMS, TimeReader } from "../time/time-reader.js";
import { CodeTable } from "../values/code-table.js";
import { isMissing } from "../values/missing.js";
import { VariableReader } from "../values/variable-reader.js";
import { Identifiers } from "./identifiers.js";

/** What the transport knows of a message. */
export interface Delivery {
  readonly origin: Origin;
  readonly sent: number | null;
  readonly position: number;
}

export type Values = Pick<Measurement, "variables" | "values">;
export const NONE: readonly never[] = Object.freeze([]);
export const NO_VALUES: Values = { variables: NONE, values: NONE };
/** SQL Server and spreadsheets write an empty date as 1900-01-01 or just before. It would become the patient's time. */
const AFTER_ZERO_DATES = Date.UTC(1900, 0, 2);
const LONGEST_LIFE_MS = LIMITS.ageYears * YEAR_MS;
/** A smaller number is more likely a count or an identifier than a time. */
const SMALLEST_EPOCH = 1e9;

/** The rules by which one source's patients, times, labels and values are read, whatever its format. */
export class Feed {
  readonly readers: readonly VariableReader[];
  readonly codes: CodeTable;
  /** Where this source keeps each of the `splitBy` fields. */
  readonly splitFields: readonly string[];
  readonly encounters: Identifiers;
  readonly results: Identifiers;
  /** The variables that are an age, worked out from a birth date. */
  readonly ages: readonly number[];
  /** Stands for this source in facts, and details that say no more than that. */
  readonly key: number;
  readonly sourced: Details;
  readonly isTimeless: boolean;
  onWarning: ((warning: string) => void) | undefined;
  private readonly warned = new Set<string>();
  private readonly patients: Identifiers;
  private readonly times: TimeReader;
  private readonly labelNames: readonly string[];
  private readonly labelSets = new Map<string, Measurement["labels"]>();
  private latestAllowed = -Infinity;

  constructor(
    readonly config: Config,
    readonly source: SourceConfig,
    conventions: Conventions,
    private readonly now: () => number,
  ) {
    const takersOf = (index: number): Variable[] => config.variables.filter(({ reads }) => reads === index);
    this.readers = config.variables
      .filter((variable) => variable.reads === variable.index && !isDerived(variable))
      .map((variable) => new VariableReader(variable, conventions, takersOf(variable.index)));
    this.codes = new CodeTable(this.readers);
    const places = new Map(Object.entries(source.fields.groups ?? {}));
    this.labelNames = splitFields(config);
    this.splitFields = this.labelNames.map((name) => places.get(name) ?? name);
    this.ages = config.variables.filter(({ from }) => from.includes(BIRTH_DATE)).map(({ index }) => index);
    this.key = variableKey(source.topic);
    this.sourced = { ...NO_DETAILS, source: this.key };
    this.isTimeless = source.timeless && source.format === "record";
    const key = config.pseudonymize?.key;
    const warn = (warning: string): void => this.warn(warning);
    this.patients = new Identifiers("patient", key, warn);
    this.encounters = new Identifiers("encounter", key, warn);
    this.results = new Identifiers("result", key, warn);
    const { timeUnit, format } = source;
    this.times = new TimeReader({
      timezone: config.timezone,
      conventions,
      timeUnit,
      hasEpochs: format !== "hl7v2",
    });
  }

  /** Each warning is given once. It must quote nothing from the feed. */
  warn(warning: string): void {
    if (this.warned.has(warning)) return;
    this.warned.add(warning);
    this.onWarning?.(warning);
  }

  patient(cell: unknown, place = "The message"): string {
    const patient = this.patients.shared(cell);
    if (patient === null) throw new Unusable("no_patient", `${place} holds no patient identifier`);
    return patient;
  }

  authority(named: string | undefined): string | null {
    return named === undefined || this.source.sharedNumbers ? null : named;
  }

  /** Null where the cell is empty, or holds a zero date. */
  time(cell: unknown, what: string, offsetMinutes?: number): number | null {
    if (cell === undefined || cell === null) return null;
    const time = this.times.read(cell, offsetMinutes);
    if (typeof time === "number") return time;
    if (time === "zero" || isMissing(cell)) return null;
    throw new Unusable("bad_time", `${what} ${TIME_PROBLEMS[time]}`);
  }

  /** For the stamps of FHIR and HL7, which no user has mapped: an unreadable one costs only itself. */
  stampTime(cell: unknown, offsetMinutes?: number): number | null {
    const time = cell === undefined || cell === null ? null : this.times.read(cell, offsetMinutes);
    return typeof time === "number" ? time : null;
  }

  eventTime(time: number | null, place = "The message"): number {
    if (time === null) throw new Unusable("no_time", `${place} holds no event time`);
    if (time < AFTER_ZERO_DATES)
      throw new Unusable("bad_time", "The event time is a placeholder, such as 1900-01-01");
    const tolerance = this.config.futureTolerance;
    if (tolerance === null || time <= this.latestAllowed) return time;
    this.latestAllowed = this.now() + tolerance;
    if (time <= this.latestAllowed) return time;
    throw new Unusable(
      "future_time",
      "The event time is too far ahead of the clock. If dates are shifted on purpose, set futureTolerance: off",
    );
  }

  /** The time in a variable's `at` column. One that cannot be used costs only that value. */
  ownTime(cell: unknown, variable: string, isFlag: boolean, counter: IngestCounter): number | null {
    const time = unlessUnusable(() => this.eventTime(this.time(cell, variable)));
    // A zero date is how some tables say that an event has not come.
    if (time === null && !(isFlag && this.times.read(cell) === "zero"))
      counter.rejected(variable, "bad_time");
    return time;
  }

  looksLikeTime(cell: unknown): boolean {
    if (Number(cell) < SMALLEST_EPOCH) return false;
    const time = this.times.read(cell);
    return time !== "unreadable" && time !== "small_number" && time !== "zero";
  }

  /** `at` is the time of its message, if there is one. A row leaves out an age above 120, and it is counted here. */
  birthDate(cell: unknown, at: number | null, counter: IngestCounter): Values {
    if (isMissing(cell)) return NO_VALUES;
    const born = this.times.readBirthDate(cell);
    if (born === "zero") return NO_VALUES;
    const isRead = typeof born === "number";
    const isTooOld = isRead && (at === null ? born < AFTER_ZERO_DATES : at - born > LONGEST_LIFE_MS);
    if (!isRead || isTooOld) {
      for (const index of this.ages)
        counter.rejected(this.config.variables[index]!.declaredAs, isRead ? "out_of_range" : "bad_date");
    }
    return isRead ? { variables: this.ages, values: this.ages.map(() => born) } : NO_VALUES;
  }

  /** From the cells of the `splitBy` fields, in their order. Equal sets share one object. */
  labels(cells: readonly unknown[]): Measurement["labels"] {
    if (cells.length === 0) return NO_LABELS;
    // One character past the limit is kept, so that routing can still refuse it as too long.
    const texts = cells.map((cell) =>
      cell === undefined || typeof cell === "object"
        ? ""
        : String(cell)
            .trim()
            .slice(0, LIMITS.labelLength + 1),
    );
    const key = JSON.stringify(texts);
    let labels = this.labelSets.get(key);
    if (!labels) {
      const entries = this.labelNames.map((field, at) => [field, detached(texts[at]!.normalize("NFC"))]);
      labels = Object.fromEntries(entries.filter(([, text]) => text !== "")) as Measurement["labels"];
      if (this.labelSets.size >= LIMITS.groups) this.labelSets.clear();
      this.labelSets.set(key, labels);
    }
    return labels;
  }
}
