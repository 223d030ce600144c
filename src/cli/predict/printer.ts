import { UsageError } from "../../errors.js";
import type { Cell, Table } from "../../files/table.js";
import { csvLine } from "../../files/text/csv-writer.js";
import type { DecimalMark } from "../../formats/values/number.js";
import type { SavedModel } from "../../model/saved-model.js";
import { readColumns } from "../../tables/columns/cells.js";
import { columnNamed } from "../../tables/scoring/model-columns.js";
import { TableScorer } from "../../tables/scoring/table-scorer.js";
import { predictionLines } from "./prediction-lines.js";

export interface PredictColumns {
  readonly id?: string;
  readonly explain?: boolean;
  readonly markUnusual?: boolean;
}

/** Turns each part of a table into the CSV that `sprime predict` prints for it. */
export class PredictionPrinter {
  readonly scorer: TableScorer;
  private readonly names: readonly string[];
  private header: string[] | undefined;

  constructor(
    saved: SavedModel,
    private readonly flags: PredictColumns,
  ) {
    this.scorer = new TableScorer(saved);
    this.names = saved.covariates.map(({ name }) => name);
  }

  /** The text of the first part starts with the header. */
  text(part: Table, decimal: DecimalMark): string {
    const { id, explain, markUnusual } = this.flags;
    const { model } = this.scorer;
    const columns = readColumns(part, decimal);
    const identifiers = id === undefined ? null : columnNamed(columns, id);
    if (id !== undefined && !identifiers) throw new UsageError(`--id: the table has no column "${id}"`);
    const score = this.scorer.read(columns, part.lines);

    let text = "";
    if (!this.header) {
      this.header = [
        ...(identifiers ? [identifiers.name] : []),
        "prediction",
        ...(explain ? ["baseline", ...this.names.map((name) => `${name}_contribution`)] : []),
        ...(markUnusual ? ["unusual"] : []),
      ];
      text = csvLine(this.header);
    }
    const cellsOf = (row: number): Cell[] => {
      const cells: Cell[] = identifiers ? [identifiers.cellAt(row) as Cell] : [];
      cells.push(score(row));
      if (explain) cells.push(model.baseline, ...model.contributions);
      if (markUnusual) cells.push(this.names.filter((_, c) => model.unusualInputs[c] === 1).join("|"));
      return cells;
    };
    for (const line of predictionLines(part, this.header.length, cellsOf)) text += line;
    return text;
  }
}
