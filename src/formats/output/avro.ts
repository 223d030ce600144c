import avsc from "avsc";
import type { CoefficientUpdate, ImputedRecord } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { schemaFile } from "../../facts/schema-file.js";
import { fingerprint } from "../avro-fingerprint.js";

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

  constructor(schemaName: string) {
    const schema = JSON.parse(schemaFile(schemaName));
    this.schemaText = JSON.stringify(schema);
    this.type = avsc.Type.forSchema(schema);
    this.singleObjectHeader = Buffer.concat([SINGLE_OBJECT_MARKER, fingerprint(this.type)]);
  }

  encode(record: Value, header: Buffer): Buffer {
    return Buffer.concat([header, this.type.toBuffer(record)]);
  }

  decode(body: Buffer): Value {
    return this.type.fromBuffer(body);
  }
}

export const OUTPUTS: { readonly [Name in OutputName]: AvroOutput<OutputRecords[Name]> } = {
  coefficients: new AvroOutput("coefficient-update"),
  imputed: new AvroOutput("imputed-record"),
  "dead-letters": new AvroOutput("dead-letter"),
};

export function confluentHeader(schemaId: number): Buffer {
  const header = Buffer.alloc(5);
  header.writeInt32BE(schemaId, 1);
  return header;
}
