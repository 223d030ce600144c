import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { isDerived, type Variable } from "../../config/sections/variable-schema.js";
import { splitFields } from "../../config/split-fields.js";
import { YEAR_MS } from "../../config/time-units.js";
import { variableKey } from "../../config/variable-key.js";
import { Unusable } from "../../facts/dead-letter.js";
import { type Details, NO_DETAILS } from "../../facts/details.js";
import { BIRTH_DATE, type Measurement, NO_LABELS, type Origin } from "../../facts/fact.js";
import type { IngestCounter } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import type { Conventions } from "../conventions.js";
import { detached } from "../text.js";
import { CodeTable } from "../values/code-table.js";
import { isMissing } from "../values/missing.js";
import { VariableReader } from "../values/variable-reader.js";
import { AFTER_ZERO_DATES, type FeedTimeOptions, FeedTimes } from "./feed-times.js";
import { Identifiers } from "./identifiers.js";

/** Where a message came from, and its transport's timestamp and position. */
export interface Delivery {
  readonly origin: Origin;
  readonly sent: number | null;
  readonly position: number;
}

export type Values = Pick<Measurement, "variables" | "values">;
export const NONE: readonly never[] = Object.freeze([]);
export const NO_VALUES: Values = { variables: NONE, values: NONE };
const LONGEST_LIFE_MS = LIMITS.ageYears * YEAR_MS;

/** The rules by which one source's patients, times, labels and values are read, whatever its format. */
export class Feed {
  readonly readers: readonly VariableReader[];
  readonly codes: CodeTable;
  readonly times: FeedTimes;
  /** Where this source keeps each of the `splitBy` fields. */
  readonly splitFields: readonly string[];
  readonly encounters: Identifiers;
  readonly results: Identifiers;
  /** The variables that are an age, worked out from a birth date. */
  readonly ages: readonly number[];
  /** The number that identifies this source in facts, and the `Details` that hold only that number. */
  readonly key: number;
  readonly sourceDetails: Details;
  readonly isTimeless: boolean;
  onWarning: ((warning: string) => void) | undefined;
  private readonly warned = new Set<string>();
  private readonly patients: Identifiers;
  private readonly labelNames: readonly string[];
  private readonly labelSets = new Map<string, Measurement["labels"]>();

  constructor(
    readonly config: Config,
    readonly source: SourceConfig,
    conventions: Conventions,
    options: FeedTimeOptions,
  ) {
    const dependentsOf = (index: number): Variable[] =>
      config.variables.filter(({ reads }) => reads === index);
    this.readers = config.variables
      .filter((variable) => variable.reads === variable.index && !isDerived(variable))
      .map((variable) => new VariableReader(variable, conventions, dependentsOf(variable.index)));
    this.codes = new CodeTable(this.readers);
    const places = new Map(Object.entries(source.fields.groups ?? {}));
    this.labelNames = splitFields(config);
    this.splitFields = this.labelNames.map((name) => places.get(name) ?? name);
    this.ages = config.variables.filter(({ from }) => from.includes(BIRTH_DATE)).map(({ index }) => index);
    this.key = variableKey(source.topic);
    this.sourceDetails = { ...NO_DETAILS, source: this.key };
    this.isTimeless = source.timeless && source.format === "record";
    const key = config.pseudonymize?.key;
    const warn = (warning: string): void => this.warn(warning);
    this.patients = new Identifiers("patient", key, warn);
    this.encounters = new Identifiers("encounter", key, warn);
    this.results = new Identifiers("result", key, warn);
    this.times = new FeedTimes(config, source, conventions, options, warn);
  }

  /** Gives a warning, the first time only. The warning must quote nothing from the feed. */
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

  /** Reads a birth date. An age above 120 at the message's time `at` is counted here, and left out of the row later. */
  birthDate(cell: unknown, at: number | null, counter: IngestCounter): Values {
    if (isMissing(cell)) return NO_VALUES;
    const born = this.times.reader.readBirthDate(cell);
    if (born === "zero") return NO_VALUES;
    const isRead = typeof born === "number";
    const isTooOld = isRead && (at === null ? born < AFTER_ZERO_DATES : at - born > LONGEST_LIFE_MS);
    if (!isRead || isTooOld) {
      for (const index of this.ages)
        counter.rejected(this.config.variables[index]!.declaredAs, isRead ? "out_of_range" : "bad_date");
    }
    return isRead ? { variables: this.ages, values: this.ages.map(() => born) } : NO_VALUES;
  }

  /** Builds a fact's labels from the cells of the `splitBy` fields. Equal sets of labels share one object. */
  labels(cells: readonly unknown[]): Measurement["labels"] {
    if (cells.length === 0) return NO_LABELS;
    // One character past the limit is kept, so that routing can still refuse the label as too long.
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
