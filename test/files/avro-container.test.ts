import { readFileSync } from "node:fs";
import { deflateRawSync, gzipSync } from "node:zlib";
import avsc from "avsc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SprimeError } from "../../src/errors.js";
import { damaged } from "../formats/damage.js";
import { configOf } from "../formats/decoding.js";
import { hasPython, python } from "../support/python.js";
import { read, readPaths, saved } from "./reading.js";

const SCHEMA = {
  type: "record",
  name: "Row",
  fields: [
    { name: "patient", type: "string" },
    { name: "time", type: { type: "long", logicalType: "timestamp-millis" } },
    { name: "y", type: ["null", "double"] },
    { name: "list", type: { type: "array", items: "int" } },
  ],
};
const SYNC = Buffer.from("0123456789abcdef");
const encode = (schema, value) => avsc.Type.forSchema(schema).toBuffer(value);
const row = (patient, list = []) => encode(SCHEMA, { patient, time: 1.7e12, y: 1, list });
const block = (count, bytes) => Buffer.concat([encode("long", count), encode("bytes", bytes), SYNC]);
const container = (codec, ...blocks) => {
  const metadata = encode(
    { type: "map", values: "string" },
    { "avro.schema": JSON.stringify(SCHEMA), "avro.codec": codec },
  );
  return Buffer.concat([Buffer.from("Obj\x01"), metadata, SYNC, ...blocks]);
};
const patients = ({ rows }) => rows.map(({ patient }) => patient);

describe.runIf(hasPython("fastavro, cramjam"))("a container that fastavro wrote", () => {
  // cramjam stands in for the zstd package, whose name differs between fastavro's releases.
  const script = `
import sys, json, cramjam, fastavro, fastavro._write_py as writing
def write_zstd(encoder, block, level):
    encoder.write_bytes(bytes(cramjam.zstd.compress(block)))
writing.BLOCK_WRITERS["zstandard"] = write_zstd
rows = [dict(patient="p%d" % i, time=1709289000000 + i, y=i / 4 if i % 2 else None, list=[i]) for i in range(1200)]
with open(sys.argv[1], "wb") as out:
    writing.writer(out, json.loads(sys.argv[2]), rows, codec=sys.argv[3], sync_interval=4000)
print(json.dumps([row["y"] for row in rows]))`;

  it.each(["null", "deflate", "snappy", "zstandard"])(
    "is read under the codec %s, damaged or not",
    async (codec) => {
      const path = saved("");
      const written = python(script, [path, JSON.stringify(SCHEMA), codec]);
      const bytes = readFileSync(path);
      const { rows, letters } = await read(gzipSync(bytes));
      expect([rows.map(({ values }) => values.y ?? null), letters]).toEqual([written, []]);

      const config = configOf();
      const ends = async (file) => {
        const outcome = await readPaths([saved(file)], config).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SprimeError);
        else expect(outcome.messages).toBeGreaterThan(0);
      };
      await fc.assert(fc.asyncProperty(damaged(bytes.subarray(0, 4500)), ends), { seed: 4, numRuns: 40 });
    },
  );
});

describe("a container", () => {
  it("under another codec is refused with those that are read", () =>
    expect(read(container("bzip2"))).rejects.toThrow("none of null, deflate, snappy, zstandard"));

  it.each([
    ["claims a trillion records", block(1e12, row("x"))],
    ["claims a negative size", Buffer.concat([Buffer.from([2, 1]), SYNC])],
    ["claims a terabyte", Buffer.concat([Buffer.from([2]), encode("long", 1e12), SYNC])],
    ["is shorter than it says", Buffer.concat([block(1, row("x")).subarray(0, 5), SYNC])],
  ])("loses only the block that %s", async (_, bad) => {
    const result = await read(container("null", block(1, row("a")), bad, block(1, row("b"))));
    expect([patients(result), result.letters.length]).toEqual([["a", "b"], 1]);
  });

  it("loses only the record with too long a list", async () => {
    const result = await read(
      container("null", block(2, Buffer.concat([row("a", Array(100_001).fill(0)), row("b")]))),
    );
    expect([patients(result), result.codes]).toEqual([["b"], ["too_large"]]);
  });

  const zstdRuns = (window, blocks) =>
    Buffer.from(`28b52ffd00${window}${"02001000".repeat(blocks)}010000`, "hex");
  it.each([
    ["deflate", () => deflateRawSync(Buffer.alloc(65 << 20), { level: 1 })],
    ["snappy", () => Buffer.from("ffffffff0700000000", "hex")],
    ["zstandard", () => zstdRuns("38", 600)],
    ["zstandard", () => Buffer.concat([zstdRuns("38", 0), zstdRuns("a0", 0)])],
  ])("refuses a %s block that would fill the memory", async (codec, bomb) => {
    expect((await read(container(codec, block(1, bomb())))).codes).toEqual(["too_large"]);
  });
});
