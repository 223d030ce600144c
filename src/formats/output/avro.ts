import avsc from "avsc";
import type { CoefficientUpdate, ImputedRecord } from "../../core/outputs.js";
import { AvroWriter } from "../../facts/binary/writer.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { schemaFile } from "../../facts/schema-file.js";
import { fingerprint } from "../avro-fingerprint.js";
import { writeImputed } from "./imputed-writer.js";

export interface OutputRecords {
  coefficients: CoefficientUpdate;
  imputed: ImputedRecord;
  "dead-letters": DeadLetter;
}

export type OutputName = keyof OutputRecords;

const SINGLE_OBJECT_MARKER = Buffer.from([0xc3, 0x01]);

export class AvroOutput<Value> {
  readonly schemaText: string;
  readonly singleObjectHeader: Buffer;
  private readonly type: avsc.Type;
  private readonly writer = new AvroWriter();

  /** With `write`, that takes avsc's place in encoding. */
  constructor(
    schemaName: string,
    private readonly write?: (writer: AvroWriter, record: Value) => void,
  ) {
    const schema = JSON.parse(schemaFile(schemaName));
    this.schemaText = JSON.stringify(schema);
    this.type = avsc.Type.forSchema(schema);
    this.singleObjectHeader = Buffer.concat([SINGLE_OBJECT_MARKER, fingerprint(this.type)]);
  }

  encode(record: Value, header: Buffer): Buffer {
    const { writer } = this;
    writer.begin().raw(header);
    if (this.write) this.write(writer, record);
    else writer.raw(this.type.toBuffer(record));
    return writer.take();
  }

  decode(body: Buffer): Value {
    return this.type.fromBuffer(body);
  }
}

export const OUTPUTS: { readonly [Name in OutputName]: AvroOutput<OutputRecords[Name]> } = {
  coefficients: new AvroOutput("coefficient-update"),
  imputed: new AvroOutput("imputed-record", writeImputed),
  "dead-letters": new AvroOutput("dead-letter"),
};

export function confluentHeader(schemaId: number): Buffer {
  const header = Buffer.alloc(5);
  header.writeInt32BE(schemaId, 1);
  return header;
}
