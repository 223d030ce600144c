import avsc from "avsc";
import type { CoefficientUpdate, ImputedRecord } from "../../cohort/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { schemaFile } from "../../facts/schema-file.js";
import { fingerprint } from "../avro-fingerprint.js";
import { ImputedWriter } from "./imputed-writer.js";

export interface OutputRecords {
  coefficients: CoefficientUpdate;
  imputed: ImputedRecord;
  "dead-letters": DeadLetter;
}

export type OutputName = keyof OutputRecords;

interface Writer<Value> {
  encode(record: Value, bytes: Buffer, start: number): number;
}

const SINGLE_OBJECT_MARKER = Buffer.from([0xc3, 0x01]);
const SLAB_BYTES = 256 * 1024;

export class AvroOutput<Value> {
  readonly schemaText: string;
  readonly singleObjectHeader: Buffer;
  private readonly type: avsc.Type;
  private readonly writer: Writer<Value>;
  /** Records are encoded one after another into a slab, which saves a copy and an allocation each. */
  private slab = Buffer.alloc(0);
  private used = 0;

  constructor(schemaName: string, writer?: Writer<Value>) {
    const schema = JSON.parse(schemaFile(schemaName));
    this.schemaText = JSON.stringify(schema);
    this.type = avsc.Type.forSchema(schema);
    this.writer = writer ?? this.type;
    this.singleObjectHeader = Buffer.concat([SINGLE_OBJECT_MARKER, fingerprint(this.type)]);
  }

  encode(record: Value, header: Buffer): Buffer {
    const start = this.used;
    const end = this.writer.encode(record, this.slab, start + header.length);
    if (end < 0) {
      this.slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, this.slab.length - start - end));
      this.used = 0;
      return this.encode(record, header);
    }
    this.slab.set(header, start);
    this.used = end;
    return this.slab.subarray(start, end);
  }

  decode(body: Buffer): Value {
    return this.type.fromBuffer(body);
  }
}

export const OUTPUTS: { readonly [Name in OutputName]: AvroOutput<OutputRecords[Name]> } = {
  coefficients: new AvroOutput("coefficient-update"),
  imputed: new AvroOutput("imputed-record", new ImputedWriter()),
  "dead-letters": new AvroOutput("dead-letter"),
};

export function confluentHeader(schemaId: number): Buffer {
  const header = Buffer.alloc(5);
  header.writeInt32BE(schemaId, 1);
  return header;
}
