import { SprimeError } from "../../errors.js";
import type { Decoder } from "../../formats/decoding/decoder.js";
import { foldName } from "../../formats/names.js";
import { omopColumns, tableOfRow } from "../../formats/omop/read.js";
import { columnsOf, DISTINCTIVE_COLUMNS, requiredColumns } from "../../formats/omop/tables.js";
import { Fields } from "../../formats/rows/fields.js";
import type { ReadOptions } from "../../formats/statement.js";
import type { OpenFile } from "../entry.js";
import type { SurveyedColumns } from "../survey.js";
import { type Binding, listColumns } from "./columns.js";

const ALL_COLUMNS = [...DISTINCTIVE_COLUMNS.keys()].flatMap(columnsOf);

export const OMOP_SURVEYED: SurveyedColumns = {
  numbers: new Set([foldName("value_as_number")]),
  dates: new Set(ALL_COLUMNS.filter((name) => /_date(?:time)?$/.test(name)).map(foldName)),
};

/** The table that a header shows, for a pipe, which has no name. */
const tableOfHeader = (columns: readonly string[]): string | null =>
  tableOfRow(Object.fromEntries(columns.map((column) => [column, ""])));

/** Each column that the source reads of this table, with the places in the header that may hold it. */
function findColumns(header: readonly string[], table: string, options: ReadOptions): [string, number[]][] {
  const fields = new Fields();
  for (const name of omopColumns(table, options)) fields.slot(name);
  return fields
    .findColumns(header)
    .flatMap((places, slot) => (places.length > 0 ? [[fields.names[slot]!, places]] : []));
}

/** Returns a function that turns the cells of a file's row into a row for `readOmop`. */
export function bindOmopColumns(
  file: OpenFile,
  table: string,
  options: ReadOptions,
): (cells: readonly unknown[]) => Record<string, unknown> {
  const found = findColumns(file.columns, table, options);
  const twice = found.find(([, places]) => places.length > 1);
  if (twice) throw new SprimeError(`${file.path} has two columns called "${twice[0]}". Rename one`);
  const lacking = requiredColumns(table).find((choice) => !found.some(([name]) => choice.includes(name)));
  if (lacking) {
    const lack = `${file.path} has no column ${lacking.join(" or ")}, which OMOP's ${table.toUpperCase()} needs`;
    throw new SprimeError(`${lack}. ${listColumns(file.columns)}`);
  }
  return (cells) => {
    const row: Record<string, unknown> = {};
    for (const [name, places] of found) row[name] = cells[places[0]!];
    return row;
  };
}

/** `named` is the table that the file's name gives, if it gives one. */
export function omopBinding(decoder: Decoder, named: string | null, options: ReadOptions): Binding {
  return {
    expected: named === null ? ALL_COLUMNS : columnsOf(named),
    surveyed: OMOP_SURVEYED,
    pickColumns: (header) =>
      named === null ? [] : findColumns(header, named, options).flatMap(([, places]) => places),
    bind(file): Decoder["decodeCells"] {
      const table = named ?? tableOfHeader(file.columns);
      if (table === null)
        throw new SprimeError(`${file.path} is no OMOP table that is read. ${listColumns(file.columns)}`);
      const rowOf = bindOmopColumns(file, table, options);
      return (cells, delivery, payload, sink) =>
        decoder.decodeOmopRow(rowOf(cells), table, delivery, payload, sink);
    },
  };
}
