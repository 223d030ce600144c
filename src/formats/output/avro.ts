import avsc from "avsc";
import type { CoefficientUpdate, ForecastRecord, ImputedRecord } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { schemaFile } from "../../facts/schema-file.js";
import { fingerprint } from "../avro-fingerprint.js";

export interface OutputRecords {
  coefficients: CoefficientUpdate;
  imputed: ImputedRecord;
  forecasts: ForecastRecord;
  "dead-letters": DeadLetter;
}

export type OutputName = keyof OutputRecords;

const SINGLE_OBJECT_MARKER = Buffer.from([0xc3, 0x01]);

export class AvroOutput<Value> {
  readonly schemaText: string;
  readonly singleObjectHeader: Buffer;
  private readonly type: avsc.Type;

  /** `earlierSchemas` names the files of the schemas that earlier releases wrote this output with. */
  constructor(
    schemaText: string,
    private readonly earlierSchemas: readonly string[] = [],
  ) {
    const schema = JSON.parse(schemaText);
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

  /**
   * The header and decoder of this release's schema and of each earlier one. Fields that an earlier schema
   * lacks get their defaults.
   */
  decoders(): { readonly singleObjectHeader: Buffer; decode(body: Buffer): Value }[] {
    const earlier = this.earlierSchemas.map((name) => {
      const { type, singleObjectHeader } = new AvroOutput(schemaFile(`earlier/${name}`));
      const resolver = this.type.createResolver(type);
      return { singleObjectHeader, decode: (body: Buffer): Value => this.type.fromBuffer(body, resolver) };
    });
    return [this, ...earlier];
  }
}

export const OUTPUTS: { readonly [Name in OutputName]: AvroOutput<OutputRecords[Name]> } = {
  coefficients: new AvroOutput(schemaFile("coefficient-update"), [
    "coefficient-update-2",
    "coefficient-update-1",
  ]),
  imputed: new AvroOutput(schemaFile("imputed-record"), ["imputed-record-1"]),
  forecasts: new AvroOutput(schemaFile("forecast")),
  "dead-letters": new AvroOutput(schemaFile("dead-letter")),
};

export function confluentHeader(schemaId: number): Buffer {
  const header = Buffer.alloc(5);
  header.writeInt32BE(schemaId, 1);
  return header;
}
