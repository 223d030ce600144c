import { plural } from "../../plural.js";

/** The text of each warning about a covariate's cells, by its code. None quotes a value. */
const SENTENCES = {
  "unknown-level": "with a level that the model does not have, treated as missing",
  "not-a-number": "with no finite number, treated as missing",
  "ambiguous-number": "whose separator may mark thousands or decimals, treated as missing",
  censored: "with a bound, taken as the value",
  "not-transformable": "outside the domain of its transform, treated as missing",
  "unusual-input": "far outside all that the model has seen, scored as they stand. Check the unit",
};

export type InputDoubt = keyof typeof SENTENCES;

interface DoubtCount {
  cells: number;
  firstLine: number | undefined;
}

/** Counts the cells of a table that a model could not take at face value. */
export class InputDoubts {
  private readonly counts = new Map<InputDoubt, Map<string, DoubtCount>>();

  add(doubt: InputDoubt, covariate: string, cells: number, line?: number): void {
    if (cells === 0) return;
    const byCovariate = this.counts.get(doubt) ?? new Map<string, DoubtCount>();
    const count = byCovariate.get(covariate) ?? { cells: 0, firstLine: line };
    count.cells += cells;
    this.counts.set(doubt, byCovariate.set(covariate, count));
  }

  warnings(): string[] {
    return [...this.counts].flatMap(([doubt, byCovariate]) =>
      [...byCovariate].map(([covariate, { cells, firstLine }]) => {
        const where = firstLine === undefined ? "" : ` (first on line ${firstLine})`;
        return `${doubt}: ${covariate} has ${plural(cells, "cell")}${where} ${SENTENCES[doubt]}`;
      }),
    );
  }
}
