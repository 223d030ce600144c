import type { Fact, Measurement } from "../../facts/fact.js";
import type { Extent, Spool } from "./spool.js";

const [TIME, VALUE, POSITION, LINE, PATIENT, ENCOUNTER, TEMPLATE] = [0, 1, 2, 3, 4, 5, 6];
const WIDTH = 7;
export const PLAIN_BYTES = WIDTH * Float64Array.BYTES_PER_ELEMENT;
const BLOCK_ROWS = 2048;
/** With more templates for one code, finding a fact's template would cost more than it saves. */
const MOST_TEMPLATES_A_CODE = 16;
const NO_VALUES: readonly number[] = [];

/** Numbers each distinct text. */
class Dictionary {
  readonly texts: (string | null)[] = [];
  private readonly numbers = new Map<string | null, number>();
  private last = 0;

  numberOf(text: string | null): number {
    // One patient's results mostly come together.
    if (this.texts[this.last] === text) return this.last;
    if (!this.numbers.has(text)) this.numbers.set(text, this.texts.push(text) - 1);
    this.last = this.numbers.get(text)!;
    return this.last;
  }
}

function isAlike(a: Measurement, b: Measurement): boolean {
  if (a.variables.length !== b.variables.length) return false;
  for (let i = 0; i < a.variables.length; i++) if (a.variables[i] !== b.variables[i]) return false;
  return (
    a.status === b.status &&
    a.labels === b.labels &&
    a.details === b.details &&
    a.origin.file === b.origin.file
  );
}

/** The offset of each row, in order of time. Rows of equal time keep their order. */
function inOrderOfTime(rows: Float64Array, count: number): number[] {
  const order: number[] = [];
  // Results of one time mostly come together, so only the first of each such stretch is sorted.
  const firsts: number[] = [];
  for (let at = 0; at < count * WIDTH; at += WIDTH)
    if (at === 0 || rows[at + TIME] !== rows[at - WIDTH + TIME]) firsts.push(at);
  for (const first of firsts.sort((a, b) => rows[a + TIME]! - rows[b + TIME]!)) {
    for (let at = first; at < count * WIDTH && rows[at + TIME] === rows[first + TIME]; at += WIDTH)
      order.push(at);
  }
  return order;
}

/**
 * Sorted runs of plain results: one value from a file, with an event time, no other timestamp and no result
 * identifier. Large exports are mostly these. Held as a few numbers each, they cost a fraction of what
 * encoding them would.
 */
export class PlainRuns {
  private readonly names = new Dictionary();
  /**
   * A template is a fact whose code, variables, status, labels, details and file are shared by the rows that
   * point to it.
   */
  private readonly templates: Measurement[] = [];
  private readonly templatesByCode = new Map<string | null, number[]>();
  private readonly spilled: Extent[][] = [];
  private rows = new Float64Array(0);
  private count = 0;

  constructor(
    private readonly spool: () => Spool,
    private readonly runRows: number,
  ) {}

  /** Stores a plain fact. Returns false for any other fact, which the caller must store. */
  add(fact: Fact): boolean {
    if (fact.kind !== "measurement" || fact.time === null || fact.ids.length > 0) return false;
    const { values, origin } = fact;
    if (fact.known != null || fact.dateOnly) return false;
    if (fact.issued !== null || fact.sent !== null || origin.line === null || origin.topic !== null)
      return false;
    const template =
      values.length < 2 || values.every((value) => value === values[0]) ? this.templateOf(fact) : -1;
    if (template < 0) return false;
    if (this.rows.length === 0) this.rows = new Float64Array(this.runRows * WIDTH);
    const { rows } = this;
    const at = this.count++ * WIDTH;
    rows[at + TIME] = fact.time;
    rows[at + VALUE] = values[0] ?? 0;
    rows[at + POSITION] = fact.position;
    rows[at + LINE] = origin.line;
    rows[at + PATIENT] = this.names.numberOf(fact.patient);
    rows[at + ENCOUNTER] = fact.encounter === null ? -1 : this.names.numberOf(fact.encounter);
    rows[at + TEMPLATE] = template;
    if (this.count === this.runRows) this.spill();
    return true;
  }

  runs(): Iterator<Fact>[] {
    if (this.count > 0) this.spill();
    this.rows = new Float64Array(0);
    return this.spilled.map((blocks) => this.read(blocks));
  }

  private templateOf(fact: Measurement): number {
    const known = this.templatesByCode.get(fact.code) ?? [];
    for (const template of known) if (isAlike(this.templates[template]!, fact)) return template;
    if (known.length >= MOST_TEMPLATES_A_CODE) return -1;
    this.templatesByCode.set(fact.code, [...known, this.templates.length]);
    return this.templates.push(fact) - 1;
  }

  private spill(): void {
    const { rows, count } = this;
    const order = inOrderOfTime(rows, count);
    const blocks: Extent[] = [];
    for (let start = 0; start < count; start += BLOCK_ROWS) {
      const block = new Float64Array(Math.min(BLOCK_ROWS, count - start) * WIDTH);
      for (let at = 0, row = start; at < block.length; row++) {
        for (let field = 0; field < WIDTH; field++) block[at++] = rows[order[row]! + field]!;
      }
      blocks.push(this.spool().append(Buffer.from(block.buffer)));
    }
    this.spilled.push(blocks);
    this.count = 0;
  }

  private *read(blocks: readonly Extent[]): Generator<Fact> {
    for (const block of blocks) {
      // Copied, since a Float64Array must start on a multiple of eight.
      const rows = new Float64Array(new Uint8Array(this.spool().read(block)).buffer);
      for (let at = 0; at < rows.length; at += WIDTH) yield this.factAt(rows, at);
    }
  }

  private factAt(rows: Float64Array, at: number): Measurement {
    const { origin, labels, ids, code, status, variables, details } = this.templates[rows[at + TEMPLATE]!]!;
    const { texts } = this.names;
    const value = rows[at + VALUE]!;
    return {
      kind: "measurement",
      origin: { topic: null, partition: null, offset: null, file: origin.file, line: rows[at + LINE]! },
      issued: null,
      sent: null,
      position: rows[at + POSITION]!,
      patient: texts[rows[at + PATIENT]!]!,
      encounter: rows[at + ENCOUNTER]! < 0 ? null : texts[rows[at + ENCOUNTER]!]!,
      labels,
      time: rows[at + TIME]!,
      ids,
      code,
      status,
      variables,
      values:
        variables.length === 1 ? [value] : variables.length === 0 ? NO_VALUES : variables.map(() => value),
      details,
    };
  }
}
