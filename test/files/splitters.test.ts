import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, it } from "vitest";
import { SprimeError } from "../../src/errors.js";
import { CsvSplitter } from "../../src/files/text/csv-splitter.js";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { JsonSplitter } from "../../src/files/text/json-splitter.js";
import { damaged } from "../formats/damage.js";
import { configOf } from "../formats/decoding.js";
import { inPieces, readPaths, saved } from "./reading.js";

const pieceLength = fc.integer({ min: 1, max: 40 });

it("cuts CSV as csv-parse does, wherever the chunks end", async () => {
  const cell = fc.string({ unit: fc.constantFrom("a", " ", ",", '"', "\n", "é"), maxLength: 5 });
  const agrees = async (rows, length) => {
    const text = rows.map((row) => csvLine(row)).join("");
    const entries = await inPieces(new CsvSplitter(","), text, length);
    expect(entries.map(({ cells }) => cells)).toEqual(parse(text));
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.tuple(cell, cell, cell)), pieceLength, agrees), {
    seed: 3,
    numRuns: 300,
  });
});

it("finds each JSON value, in a list or not, wherever the chunks end", async () => {
  const objects = fc.array(
    fc.dictionary(fc.string(), fc.oneof(fc.string(), fc.array(fc.record({ a: fc.nat() })))),
  );
  const agrees = async (values, indent, isList, length) => {
    const print = (value) => JSON.stringify(value, null, indent);
    const entries = await inPieces(
      new JsonSplitter(),
      isList ? print(values) : values.map(print).join("\n"),
      length,
    );
    expect(entries.map(({ data }) => data)).toEqual(values);
  };
  await fc.assert(fc.asyncProperty(objects, fc.nat(2), fc.boolean(), pieceLength, agrees), { seed: 3 });
});

it("loses no other line to a damaged line of JSON", async () => {
  const good = '{"a":[1,{"b":"c"}],"d":null}';
  const keeps = async (bytes, length) => {
    const text = `{"n":1}\n${bytes.toString("latin1")}\n{"n":2}\n{"n":3}`;
    const entries = await inPieces(new JsonSplitter(), text, length);
    expect(entries.flatMap(({ data }) => data?.n ?? [])).toEqual([1, 2, 3]);
  };
  const cut = fc.nat(good.length).map((end) => Buffer.from(good.slice(0, end)));
  await fc.assert(fc.asyncProperty(fc.oneof(cut, damaged(Buffer.from(good))), pieceLength, keeps), {
    seed: 3,
    numRuns: 1000,
  });
});

it("reads any file to its end, or refuses it with a message", async () => {
  const csv = 'patient;time;y\n"p1";03/04/2024;1,234\np2;25/04/2024;"0,5"\n';
  const samples = [
    csv,
    '[{"patient":"p1","time":1709289000},\n{"y":"1"}]',
    gzipSync(csv),
    Buffer.from(csv, "utf16le"),
  ];
  const files = fc.oneof(
    fc.uint8Array().map(Buffer.from),
    ...samples.map((sample) => damaged(Buffer.from(sample))),
  );
  const config = configOf();
  const ends = async (bytes) => {
    const outcome = await readPaths([saved(bytes)], config).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SprimeError);
    else expect(outcome.letters.filter(({ message }) => message.startsWith("Unreadable"))).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(files, ends), { seed: 3, numRuns: 300 });
});
