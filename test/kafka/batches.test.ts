import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import lz4 from "lz4js";
import snappy from "snappyjs";
import { expect, it } from "vitest";
import { crc32c } from "../../src/kafka/batches/crc32c.js";
import { committedMessages, splitBatches } from "../../src/kafka/batches/decode.js";
import { encodeBatch } from "../../src/kafka/batches/encode.js";
import { AT, ATTRIBUTES } from "../../src/kafka/batches/layout.js";
import { MessageList } from "../../src/kafka/batches/messages.js";
import { partitionOf } from "../../src/kafka/batches/partitioner.js";
import { RecordAccumulator } from "../../src/kafka/client/produce/record-accumulator.js";
import { LIMITS } from "../../src/limits.js";
import { damaged } from "../formats/damage.js";

const xerial = (block: Buffer) => {
  const header = Buffer.from("\x82SNAPPY\0\0\0\0\x01\0\0\0\x01\0\0\0\0", "latin1");
  header.writeUInt32BE(block.length, 16);
  return Buffer.concat([header, block]);
};
/** A zstd frame of one raw block. */
const zstd = (bytes: Buffer) => {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x48, 0, 0, 0]);
  header.writeUIntLE(8 * bytes.length + 1, 6, 3);
  return Buffer.concat([header, bytes]);
};
const CODECS: [string, number, (bytes: Buffer) => Buffer][] = [
  ["none", 0, (bytes) => bytes],
  ["gzip", 1, gzipSync],
  ["snappy", 2, snappy.compress],
  ["snappy as Java frames it", 2, (bytes) => xerial(snappy.compress(bytes))],
  ["lz4", 3, (bytes) => Buffer.from(lz4.compress(bytes))],
  ["zstd", 4, zstd],
];

function batchOf(
  messages,
  { producerId = "1", offset = 0, attributes = 0, records = (bytes) => bytes } = {},
) {
  const plain = encodeBatch(MessageList.of(messages), {
    producerId,
    producerEpoch: 0,
    firstSequence: 0,
    transactional: false,
  });
  const batch = Buffer.concat([plain.subarray(0, AT.records), records(plain.subarray(AT.records))]);
  batch.writeBigInt64BE(BigInt(offset), AT.firstOffset);
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch.writeInt16BE(attributes, AT.attributes);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc);
  return batch;
}

const read = (batches, from = 0, aborted = []) => [
  ...committedMessages(splitBatches(Buffer.concat(batches)), from, aborted),
];
const text = (value: string) => ({ key: null, value: Buffer.from(value) });
const SAMPLE = Array.from({ length: 5 }, (_, i) => text(`record ${i} `.repeat(6)));

it("gives CRC-32C's check value wherever the bytes lie in memory", () => {
  const sums = [0, 1, 2, 3].map((at) => crc32c(Buffer.alloc(at + 32).subarray(at)));
  expect(sums).toEqual(Array(4).fill(0x8a9136aa));
  expect(crc32c(new TextEncoder().encode("123456789"))).toBe(0xe3069283);
});

it("gives kafkajs's CRC-32C for batches of any length", () => {
  const theirs = createRequire(import.meta.url)("kafkajs/src/protocol/recordBatch/crc32C");
  const bytes = createHash("shake256", { outputLength: 400_000 }).digest();
  const nearEdges = [4096, 131_072, 135_168].flatMap((edge) => [edge - 1, edge, edge + 1, edge + 17]);
  const lengths = [...nearEdges, ...fc.sample(fc.nat(399_000), { seed: 1, numRuns: 20 })];
  for (const [at, length] of lengths.entries()) {
    const part = bytes.subarray(at, at + length);
    expect(crc32c(part), `${length} bytes`).toBe(theirs(part));
  }
});

it("writes only the last value of a state key, and loses none where two keys share a hash", () => {
  const byHash = new Map<number, string>();
  let twins: string[] = [];
  for (let i = 0; twins.length === 0; i++) {
    const key = `patient/${i}`;
    const hash = partitionOf(Buffer.from([2 * key.length, ...Buffer.from(key)]), 2 ** 30);
    if (byHash.has(hash)) twins = [byHash.get(hash)!, key];
    byHash.set(hash, key);
  }
  const [one, other] = twins;
  const parcels = new RecordAccumulator();
  for (const [at, key] of ["time", one, one, "time", other, one, one].entries())
    parcels.supersede({ name: "state", partitions: 1 }, 0, { key, value: Buffer.from(`${at}`) });
  const origin = { producerId: "1", producerEpoch: 0, firstSequence: 0, transactional: false };
  const written = read([encodeBatch(parcels.byPartition()[0]!.messages, origin)]);
  expect(written.map(({ key, value }) => `${key}=${value}`)).toEqual([
    "time=3",
    `${one}=2`,
    `${other}=4`,
    `${one}=6`,
  ]);
});

it.each(CODECS)("reads back what was written, under %s", (_, attributes, records) => {
  const field = fc.option(fc.uint8Array({ maxLength: 300, size: "max" }).map(Buffer.from));
  const messages = fc.array(fc.record({ key: field, value: field }), { minLength: 1 });
  fc.assert(
    fc.property(messages, (written) => {
      expect(read([batchOf(written, { attributes, records })])).toMatchObject(written);
    }),
    { seed: 1, numRuns: 40 },
  );
});

it.each(CODECS)("loses at most a damaged batch, under %s", (_, attributes, compress) => {
  const good = compress(batchOf(SAMPLE).subarray(AT.records));
  fc.assert(
    fc.property(damaged(good), (bytes) => {
      const batches = [
        batchOf(SAMPLE, { attributes, records: () => bytes }),
        batchOf([text("next")], { offset: 5 }),
      ];
      const messages = read(batches);
      expect(messages.length).toBeLessThanOrEqual(6);
      expect(messages.at(-1)).toMatchObject({ offset: 5, ...text("next"), unreadable: null });
    }),
    { seed: 1, numRuns: 300 },
  );
});

it("refuses a batch that decompresses past the limit", () => {
  const records = () => gzipSync(Buffer.alloc(LIMITS.decompressedBytes + 1), { level: 1 });
  expect(read([batchOf(SAMPLE, { attributes: 1, records })])).toMatchObject([
    { unreadable: { code: "too_large" } },
  ]);
});

it("hides every aborted transaction from a fetch that starts inside them, in whatever order they are listed", () => {
  const within = (producerId, offset, value) =>
    batchOf([text(value)], { producerId, offset, attributes: ATTRIBUTES.transactional });
  const abort = (producerId, offset) =>
    batchOf([{ key: Buffer.alloc(4), value: Buffer.alloc(6) }], {
      producerId,
      offset,
      attributes: ATTRIBUTES.transactional | ATTRIBUTES.control,
    });
  const batches = [within("1", 2, "aborted"), within("2", 3, "aborted"), abort("2", 4), abort("1", 5)];
  batches.push(within("1", 6, "committed"), within("2", 7, "aborted"));
  const aborted = [
    { producerId: "2", firstOffset: 7 },
    { producerId: "2", firstOffset: 1 },
    { producerId: "1", firstOffset: 0 },
  ];
  expect(read(batches, 2, aborted).map(({ value }) => String(value))).toEqual(["committed"]);
});
