import type { Config } from "../config/schema.js";
import { variableKey } from "../config/variable-key.js";
import type { AvroReader } from "./binary/reader.js";
import type { AvroWriter } from "./binary/writer.js";
import { readDetails, writeDetails } from "./details-codec.js";
import type { Content, Status } from "./fact.js";

const STATUSES: readonly Status[] = ["preliminary", "final", "corrected", "withdrawn"];
/** In place of the status, a fifth symbol says that the status and details follow. So format 1 reads as it is. */
const BRANCHES = [...STATUSES, "detailed"] as const;
const NO_LABELS: Content["labels"] = Object.freeze({});

export const readText = (reader: AvroReader): string => reader.text();
const readLabel = (reader: AvroReader): [string, string] => [reader.text(), reader.text()];

/** `Content` of schemas/internal/facts.avsc. Variables that the configuration no longer has are not read. */
export class ContentCodec {
  private readonly keys: readonly number[];
  private readonly indexes: ReadonlyMap<number, number>;

  constructor(config: Pick<Config, "variables">) {
    this.keys = config.variables.map(({ declaredAs }) => variableKey(declaredAs));
    this.indexes = new Map(config.variables.map(({ index, reads }) => [this.keys[index]!, reads]));
  }

  write(writer: AvroWriter, content: Content): void {
    const { labels, variables, values } = content;
    writer.optionalDouble(content.issued);
    writer.optionalDouble(content.sent);
    writer.double(content.position);
    writer.optionalText(content.encounter);
    const names = Object.keys(labels);
    writer.count(names.length);
    for (const name of names) {
      writer.text(name);
      writer.text(labels[name]!);
    }
    writer.byte(0);
    writer.optionalDouble(content.time);
    writer.texts(content.ids);
    writer.optionalText(content.code);
    if (content.details) writer.int(STATUSES.length);
    writer.int(STATUSES.indexOf(content.status));
    if (content.details) writeDetails(writer, content.details);
    writer.count(variables.length);
    for (let i = 0; i < variables.length; i++) writer.int(this.keys[variables[i]!]!);
    writer.byte(0);
    writer.count(values.length);
    for (let i = 0; i < values.length; i++) writer.double(values[i]!);
    writer.byte(0);
  }

  read(reader: AvroReader): Content {
    const issued = reader.optionalDouble();
    const sent = reader.optionalDouble();
    const position = reader.double();
    const encounter = reader.optionalText();
    const entries = reader.items(readLabel);
    const labels = entries.length > 0 ? Object.fromEntries(entries) : NO_LABELS;
    const time = reader.optionalDouble();
    const ids = reader.items(readText);
    const code = reader.optionalText();
    const branch = reader.symbol(BRANCHES);
    const status = branch === "detailed" ? reader.symbol(STATUSES) : branch;
    const details = branch === "detailed" ? readDetails(reader) : undefined;
    const variables: number[] = [];
    const values: number[] = [];
    this.readValues(reader, variables, values);
    return { issued, sent, position, encounter, labels, time, ids, code, status, variables, values, details };
  }

  private readValues(reader: AvroReader, variables: number[], values: number[]): void {
    const count = reader.int();
    for (let i = 0; i < count; i++) variables.push(this.indexes.get(reader.int()) ?? -1);
    if ((count !== 0 && reader.int() !== 0) || reader.int() !== count) throw new RangeError("Uneven values");
    for (let i = 0; i < count; i++) {
      const value = reader.double();
      if (variables[i]! >= 0) variables[values.push(value) - 1] = variables[i]!;
    }
    if (count !== 0) reader.int();
    if (values.length < count) variables.length = values.length;
  }
}
