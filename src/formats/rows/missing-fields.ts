import type { Cells, ExpectedField } from "./fields.js";

const ROWS_WATCHED = 200;

/**
 * Warns of mapped fields that none of the first messages has. A stream has no header in which a misspelling
 * would show.
 */
export class MissingFieldCheck {
  private rows = 0;

  constructor(
    private unseen: readonly ExpectedField[],
    private readonly names: readonly string[],
    private readonly warn: (warning: string) => void,
  ) {}

  see(cells: Cells): void {
    if (this.unseen.length === 0) return;
    this.unseen = this.unseen.filter(({ slots }) => slots.every((slot) => cells[slot] === undefined));
    if (++this.rows < ROWS_WATCHED) return;
    const listed = new Set(
      this.unseen.map(({ slots, setting }) => `"${this.names[slots[0]!]}" (${setting})`),
    );
    if (listed.size > 0)
      this.warn(`None of ${ROWS_WATCHED} messages has the field ${[...listed].join(", ")}`);
    this.unseen = [];
  }
}
