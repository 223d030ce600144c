import { didYouMean } from "../../config/problem.js";
import { SprimeError } from "../../errors.js";
import { parseNumber } from "../../formats/values/number.js";
import { ForecastModel } from "../../model/forecast-model.js";
import type { SavedCovariate, SavedModel } from "../../model/saved-model.js";
import { TRANSFORMS } from "../../model/transforms.js";
import { type RawColumn, withoutCodes } from "../columns/cells.js";
import { InputDoubts } from "./input-doubts.js";
import { checkUnit, columnNamed } from "./model-columns.js";
import { savedLevelFinder } from "./saved-levels.js";

const NAMES_LISTED = 8;
/** A column with no value gets a warning if the model's own share of gaps makes that less likely than this. */
const EMPTY_BY_CHANCE = 0.001;
const FEWEST_ROWS_TO_JUDGE = 10;

/** By row, the index of the cell's level: NaN for a gap, and -1 for a level that the model lacks. */
function levelIndexes(levels: readonly string[], { cellAt, numbers }: RawColumn): Float64Array {
  const find = savedLevelFinder(levels);
  const known = new Map<unknown, number>();
  return numbers.values.map((number, row) => {
    const cell = cellAt(row);
    const level = known.get(cell) ?? find(cell, number);
    known.set(cell, level);
    return level;
  });
}

/** Scores the rows of a table with a saved model, and counts what it could not take at face value. */
export class TableScorer {
  /** After a row is scored, this holds its linear predictor and contributions. */
  readonly model: ForecastModel;
  private readonly names: ReadonlySet<string>;
  private readonly doubts = new InputDoubts();
  private readonly present = new Set<string>();
  private readonly withValues = new Set<string>();
  private rows = 0;
  private otherColumns: readonly string[] = [];

  constructor(private readonly saved: SavedModel) {
    this.model = new ForecastModel(saved);
    this.names = new Set(saved.covariates.map(({ name }) => name));
  }

  /**
   * Takes a table, or its next part, and returns the function that scores one of its rows. `lines` says where each row
   * is in the file. Throws a `SprimeError` if the table is plainly not what the model was made for.
   */
  read(columns: readonly RawColumn[], lines: readonly number[]): (row: number) => number {
    const { covariates } = this.saved;
    const values = covariates.map((covariate) => this.valuesOf(covariate, columns));
    this.otherColumns = columns.map(({ name }) => name).filter((name) => !this.names.has(name));
    if (this.present.size === 0 && covariates.length > 0) throw this.noCovariates();
    this.rows += lines.length;
    for (const [c, { name }] of covariates.entries()) {
      if (values[c]?.some((value) => !Number.isNaN(value))) this.withValues.add(name);
    }
    const inputs = new Float64Array(covariates.length).fill(Number.NaN);
    return (row) => {
      for (let c = 0; c < inputs.length; c++) if (values[c]) inputs[c] = values[c]![row]!;
      const forecast = this.model.forecast(inputs);
      if (this.model.isUnusual) this.countUnusual(inputs, lines[row]);
      return forecast;
    };
  }

  /** The warnings for all rows scored so far, each as `code: sentence`. */
  warnings(): string[] {
    const candidates = this.hasHeader() ? this.otherColumns : [];
    const absent = [...this.names]
      .filter((name) => !this.present.has(name))
      .map(
        (name) =>
          `absent-column: the table has no column "${name}", so it is filled in every row${didYouMean(name, candidates)}`,
      );
    const empty = this.saved.covariates
      .filter(({ name }) => this.present.has(name) && !this.withValues.has(name))
      .filter(
        ({ measured }) => this.rows >= FEWEST_ROWS_TO_JUDGE && (1 - measured) ** this.rows < EMPTY_BY_CHANCE,
      )
      .map(({ name }) => `empty-column: ${name} has no value, so it is filled in every row`);
    return [...absent, ...empty, ...this.doubts.warnings()];
  }

  /**
   * Whether the table seems to have a header. Without one, naming a column in a message would quote the first
   * patient's row.
   */
  private hasHeader(): boolean {
    return this.otherColumns.every((name) => parseNumber(name) === "not_a_number");
  }

  private noCovariates(): SprimeError {
    const listed = [...this.names].slice(0, NAMES_LISTED).join(", ");
    const more = this.names.size > NAMES_LISTED ? ` and ${this.names.size - NAMES_LISTED} more` : "";
    const hint = this.hasHeader() ? "" : ". Does it have a header row?";
    return new SprimeError(`The table has none of the model's covariates, which are ${listed}${more}${hint}`);
  }

  private valuesOf(covariate: SavedCovariate, columns: readonly RawColumn[]): Float64Array | null {
    const { name, levels, missing } = covariate;
    const found = columnNamed(columns, name, this.names);
    if (!found) return null;
    this.present.add(name);
    const column = withoutCodes(found, missing);
    if (levels) return levelIndexes(levels, column);
    checkUnit(covariate, column, columns);
    const { values, unreadable, ambiguous, censored } = column.numbers;
    this.doubts.add("not-a-number", name, unreadable);
    this.doubts.add("ambiguous-number", name, ambiguous);
    this.doubts.add("censored", name, censored);
    return values;
  }

  private countUnusual(inputs: Float64Array, line: number | undefined): void {
    for (const [c, { name, levels, transform }] of this.saved.covariates.entries()) {
      if (this.model.unusualInputs[c] === 0) continue;
      const isUsable = levels ? inputs[c] !== -1 : Number.isFinite(TRANSFORMS[transform].forward(inputs[c]!));
      const unusable = levels ? "unknown-level" : "not-transformable";
      this.doubts.add(isUsable ? "unusual-input" : unusable, name, 1, line);
    }
  }
}
