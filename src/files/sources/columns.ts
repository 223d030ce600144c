import { SprimeError } from "../../errors.js";
import type { Decoder } from "../../formats/decoding/decoder.js";
import { foldName } from "../../formats/names.js";
import type { RowReader } from "../../formats/rows/row-reader.js";
import type { OpenFile } from "../entry.js";
import type { SurveyedColumns } from "../survey.js";

/** Connects a source's format to the columns of a file. */
export interface Binding {
  /** The names that the file is likely to have. */
  readonly expected: readonly string[];
  readonly surveyed: SurveyedColumns;
  /** Returns the indexes of the columns that are read. An empty list stands for all. */
  pickColumns(header: readonly string[]): number[];
  /** Checks a table's header, and returns the function that decodes its rows. */
  bind(file: OpenFile): Decoder["decodeCells"];
}

export class NoPatientColumn extends SprimeError {}

const LISTED_COLUMNS = 30;
const LONGEST_LISTED = 40;

/** Lists a header for an error message, but only if it looks like names: without a header, this row is a patient's. */
export function listColumns(columns: readonly string[]): string {
  const names = columns.filter(Boolean);
  const looksLikeNames = names.every(
    (name) => name.length <= LONGEST_LISTED && /^\p{L}[^\p{Cc}]*$/u.test(name),
  );
  if (!looksLikeNames || names.length < 2) return "Does the file have a header row?";
  return `Its columns are ${names.slice(0, LISTED_COLUMNS).join(", ")}${names.length > LISTED_COLUMNS ? " and more" : ""}`;
}

/** For each slot of the source's fields, its column in the table, or -1. */
function bindColumns(file: OpenFile, rows: RowReader, onNotice: (notice: string) => void): number[] {
  const { names } = rows.fields;
  const found = rows.fields.findColumns(file.columns);
  const twice = found.findIndex((columns) => columns.length > 1);
  if (twice !== -1) {
    const numbers = found[twice]!.map((column) => column + 1).join(" and ");
    throw new SprimeError(`${file.path}: columns ${numbers} are both called "${names[twice]}". Rename one`);
  }
  const isLacking = (slots: readonly number[]): boolean => slots.every((slot) => found[slot]!.length === 0);
  const expectedColumns = rows.expectedColumns();
  const fatal = expectedColumns.find(({ slots, isRequired }) => isRequired && isLacking(slots));
  if (fatal) {
    const lack = `${file.path} has no column "${names[fatal.slots[0]!]}", which ${fatal.setting} names`;
    const Failure = fatal.slots.includes(rows.patient) ? NoPatientColumn : SprimeError;
    throw new Failure(`${lack}. ${listColumns(file.columns)}`);
  }
  const lacking = expectedColumns.filter(({ slots }) => isLacking(slots));
  const listed = lacking.map(({ slots, setting }) => `"${names[slots[0]!]}" (${setting})`);
  if (listed.length > 0) onNotice(`${file.path} has no column ${listed.join(", ")}`);
  return found.map((columns) => columns[0] ?? -1);
}

/** The binding of a source that maps its fields. For FHIR and HL7, which map none, it is empty. */
export function mappedBinding(decoder: Decoder, onNotice: (notice: string) => void): Binding {
  const { rows } = decoder;
  const names = (slots: readonly number[] = []): Set<string> => {
    const paths = slots.map((slot) => rows!.fields.names[slot]!).filter(Boolean);
    return new Set(paths.flatMap((path) => [path, path.split(".").at(-1)!]).map(foldName));
  };
  return {
    expected: rows?.fields.names.filter(Boolean) ?? [],
    surveyed: { numbers: names(rows?.numberSlots), dates: names(rows?.timeSlots) },
    pickColumns: (header) => rows?.fields.findColumns(header).flat() ?? [],
    bind(file): Decoder["decodeCells"] {
      const columns = bindColumns(file, rows!, onNotice);
      return (cells, delivery, payload, sink) =>
        decoder.decodeCells(
          columns.map((column) => (column < 0 ? undefined : cells[column])),
          delivery,
          payload,
          sink,
        );
    },
  };
}
