import { decodeText } from "./charset.js";

/** The delimiters that a message declares in MSH-1 and MSH-2. One that it leaves out is the empty string. */
export interface Delimiters {
  readonly field: string;
  readonly component: string;
  readonly repetition: string;
  readonly escape: string;
  readonly subcomponent: string;
  readonly truncation: string;
  readonly charsets: readonly string[];
}

/** Two double quotes tell the receiver to delete what it holds. */
export const EXPLICIT_NULL = '""';

const ZERO_DATE = /^(?:0{4}[-0]*|197001010*)(?:\.0+)?(?:[+-]\d{4})?$/;
const MOST_FIELDS = 200;
/** Fields are cut at this length. Only reports and images are longer, and no variable reads those. */
const LONGEST_FIELD = 4096;

const ESCAPED = {
  F: "field",
  S: "component",
  R: "repetition",
  E: "escape",
  T: "subcomponent",
  P: "truncation",
} as const;

const cut = (text: string, delimiter: string): string[] =>
  delimiter === "" ? [text] : text.split(delimiter);

function escapeText(sequence: string, delimiters: Delimiters): string | null {
  if (Object.hasOwn(ESCAPED, sequence)) return delimiters[ESCAPED[sequence as keyof typeof ESCAPED]];
  if (/^X(?:[\da-fA-F]{2})+$/.test(sequence)) {
    return decodeText(Buffer.from(sequence.slice(1), "hex"), delimiters.charsets);
  }
  if (/^\.(?:br|sp|ce)/.test(sequence)) return "\n";
  return /^(?:[HN]$|\.(?:fi|nf|in|ti|sk)|[CM][\dA-F]{4,6}$)/.test(sequence) ? "" : null;
}

function resolveEscapes(text: string, delimiters: Delimiters): string {
  const mark = delimiters.escape;
  if (mark === "" || !text.includes(mark)) return text;
  const parts = text.split(mark);
  let plain = parts[0]!;
  for (let i = 1; i < parts.length; i++) {
    const meaning = i + 1 < parts.length ? escapeText(parts[i]!, delimiters) : null;
    plain += meaning === null ? mark + parts[i] : meaning + parts[++i];
  }
  return plain;
}

/** One line of a message. Fields, components and subcomponents count from 1, as in the standard. */
export class Segment {
  readonly name: string;
  private readonly fields: string[];

  constructor(
    line: string,
    private readonly delimiters: Delimiters,
  ) {
    this.fields = line.split(delimiters.field, MOST_FIELDS);
    this.name = this.fields[0]!;
    // The field separator is itself MSH-1.
    if (this.name === "MSH") this.fields.splice(1, 0, delimiters.field);
  }

  /** The field as it was sent, delimiters and escapes included. */
  raw(field: number): string {
    return this.fields[field]?.slice(0, LONGEST_FIELD).trim() ?? "";
  }

  /** The whole field as text. */
  text(field: number): string {
    return this.plain(this.raw(field));
  }

  /** A component of the field's first repetition, or the empty string. */
  get(field: number, component = 1, subcomponent?: number): string {
    const { delimiters } = this;
    const text =
      cut(cut(this.raw(field), delimiters.repetition)[0]!, delimiters.component)[component - 1] ?? "";
    return this.plain(subcomponent ? (cut(text, delimiters.subcomponent)[subcomponent - 1] ?? "") : text);
  }

  /** The text of a field that holds a time. A zero date gives the empty string. */
  time(field: number): string {
    const text = this.get(field, 1, 1);
    return ZERO_DATE.test(text) ? "" : text;
  }

  /** The components of each repetition that is not empty. */
  repetitions(field: number): string[][] {
    return cut(this.raw(field), this.delimiters.repetition)
      .filter((repetition) => repetition !== "")
      .map((repetition) => cut(repetition, this.delimiters.component).map((text) => this.plain(text)));
  }

  subcomponents(component: string): string[] {
    return cut(component, this.delimiters.subcomponent);
  }

  private plain(text: string): string {
    return text === EXPLICIT_NULL ? "" : resolveEscapes(text, this.delimiters).trim();
  }
}
