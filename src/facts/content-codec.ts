import type { Config } from "../config/schema.js";
import { variableKey } from "../config/variable-key.js";
import type { AvroReader } from "./binary/reader.js";
import type { AvroWriter } from "./binary/writer.js";
import { readDetails, writeDetails } from "./details-codec.js";
import { type Content, NO_LABELS, type Status } from "./fact.js";

const STATUSES: readonly Status[] = ["preliminary", "final", "corrected", "withdrawn"];
/** Each later format adds a branch to the union that holds the status, so earlier formats read as they are. */
const UNTIMED_BRANCHES = [...STATUSES, "detailed"] as const;
const BRANCHES = [...UNTIMED_BRANCHES, "timed"] as const;
const [DETAILED, TIMED] = [BRANCHES.indexOf("detailed"), BRANCHES.indexOf("timed")];
const UNKNOWN = -1;
const NONE: readonly never[] = [];

export const readText = (reader: AvroReader): string => reader.text();
const readLabel = (reader: AvroReader): [string, string] => [reader.text(), reader.text()];

function writeStatus(writer: AvroWriter, { status, details, known = null, dateOnly }: Content): void {
  if (known !== null || dateOnly) {
    writer.int(TIMED);
    writer.optionalDouble(known);
    writer.byte(dateOnly ? 1 : 0);
  }
  if (details) writer.int(DETAILED);
  writer.int(STATUSES.indexOf(status));
  if (details) writeDetails(writer, details);
}

/** `Content` of schemas/internal/facts.avsc. Variables that the configuration no longer has are not read. */
export class ContentCodec {
  private readonly keys: Int32Array;
  private readonly reads: Int32Array;
  private readonly indexes: ReadonlyMap<number, number>;

  constructor(config: Pick<Config, "variables">) {
    this.keys = Int32Array.from(config.variables, ({ declaredAs }) => variableKey(declaredAs));
    this.reads = Int32Array.from(config.variables, ({ reads }) => reads);
    this.indexes = new Map(Array.from(this.keys, (key, index) => [key, index]));
  }

  write(writer: AvroWriter, content: Content): void {
    const { labels, variables, values } = content;
    writer.optionalDouble(content.issued);
    writer.optionalDouble(content.sent);
    writer.double(content.position);
    writer.optionalText(content.encounter);
    const names = labels === NO_LABELS ? NONE : Object.keys(labels);
    writer.count(names.length);
    for (let i = 0; i < names.length; i++) {
      writer.text(names[i]!);
      writer.text(labels[names[i]!]!);
    }
    writer.byte(0);
    writer.optionalDouble(content.time);
    writer.texts(content.ids);
    writer.optionalText(content.code);
    writeStatus(writer, content);
    writer.intsFrom(this.keys, variables);
    writer.doubles(values);
  }

  read(reader: AvroReader): Content {
    const issued = reader.optionalDouble();
    const sent = reader.optionalDouble();
    const position = reader.double();
    const encounter = reader.optionalText();
    const labels = reader.passEmpty() ? NO_LABELS : Object.fromEntries(reader.items(readLabel));
    const time = reader.optionalDouble();
    const ids = reader.passEmpty() ? NONE : reader.items(readText);
    const code = reader.optionalText();
    const outer = reader.symbol(BRANCHES);
    const known = outer === "timed" ? (reader.optionalDouble() ?? undefined) : undefined;
    const dateOnly = (outer === "timed" && reader.int() !== 0) || undefined;
    const branch = outer === "timed" ? reader.symbol(UNTIMED_BRANCHES) : outer;
    const status = branch === "detailed" ? reader.symbol(STATUSES) : branch;
    const details = branch === "detailed" ? readDetails(reader) : undefined;
    const variables = this.readVariables(reader);
    const values = reader.doubles();
    if (values.length !== variables.length) throw new RangeError("Uneven values");
    const content = {
      issued,
      sent,
      position,
      known,
      encounter,
      labels,
      time,
      dateOnly,
      ids,
      code,
      status,
      variables,
      values,
      details,
    };
    if (!variables.includes(UNKNOWN)) return content;
    content.values = values.filter((_, i) => variables[i] !== UNKNOWN);
    content.variables = variables.filter((index) => index !== UNKNOWN);
    return content;
  }

  private readVariables(reader: AvroReader): number[] {
    const { keys, reads } = this;
    const variables = new Array<number>(reader.count());
    let index = UNKNOWN;
    for (let i = 0; i < variables.length; i++) {
      const key = reader.int();
      // A record has its variables in order, so most need no looking up.
      index =
        index + 1 < keys.length && keys[index + 1] === key ? index + 1 : (this.indexes.get(key) ?? UNKNOWN);
      variables[i] = index === UNKNOWN ? UNKNOWN : reads[index]!;
    }
    if (variables.length > 0) reader.endOfItems();
    return variables;
  }
}
