import fc from "fast-check";
import { expect, it } from "vitest";
import { TimeReader } from "../../src/formats/time/time-reader.js";
import { unitConverter } from "../../src/formats/units/convert.js";
import { decode } from "./decoding.js";
import { segment } from "./hl7v2/messages.js";

const SEED = Number(process.env.SPRIME_FUZZ_SEED ?? 1);
const RUNS = Number(process.env.SPRIME_FUZZ_RUNS ?? 1);
const check = (arbitrary, numRuns, holds) =>
  fc.assert(fc.property(arbitrary, holds), { seed: SEED, numRuns: RUNS * numRuns });

/** Text from a parser's own words, with long runs of one, which is what makes a pattern backtrack. */
function spelt(words, maxLength) {
  const word = fc.constantFrom(...words.split(" "), " ");
  const run = fc.tuple(word, fc.nat(60)).map(([one, times]) => one.repeat(times));
  const piece = fc.oneof({ arbitrary: word, weight: 12 }, run, fc.string({ unit: "binary", maxLength: 2 }));
  return fc.array(piece, { maxLength }).map((pieces) => pieces.join(""));
}

it("reads any text as a whole millisecond between 1850 and 2900, or names a problem", () => {
  const texts = spelt(
    "2024 2024-03-01 20240301 03 13 31 0 9 - / . : T Z +01:00 -14 mar am pm utc 年 e , 1709289000",
    7,
  );
  const readers = [undefined, "days", "minutes", "YYYYMMDDHH"].map(
    (timeUnit) => new TimeReader({ timezone: "Europe/Berlin", conventions: {}, timeUnit }),
  );
  let read = 0;
  check(texts, 3000, (text) => {
    for (const time of readers.flatMap((reader) => [reader.read(text), reader.readBirthDate(text)])) {
      if (typeof time === "string") continue;
      read++;
      if (!Number.isInteger(time) || time < Date.UTC(1850, 0) || time >= Date.UTC(2900, 0)) return false;
    }
    return true;
  });
  expect(read).toBeGreaterThan(300);
});

it("converts from any text by a finite, rising function, or not at all", () => {
  const texts = spelt(
    "m mg g mol mM u µ k d L dL mg/dL mmol/L / . * ^ 10 3 -1 { } ( ) [ ] % 1.73 m2 osm kg H2O cu mm intl ²",
    5,
  );
  const converters = ["mg/dL", "10*9/L", "Cel", "%"].map((unit) =>
    unitConverter({ name: "glucose", from: [], unit }),
  );
  let converted = 0;
  check(texts, 3000, (text) =>
    converters.every((converter) => {
      const convert = converter(text);
      converted += Number(convert !== null && text.trim() !== "");
      return convert === null || (Number.isFinite(convert(1)) && convert(1000) > convert(1));
    }),
  );
  expect(converted).toBeGreaterThan(50);
});

it("makes sound facts of any HL7 segments, or a dead letter that names a cause", () => {
  const field = spelt(
    'p1 2160-0 E11 1.2 202403011000 00000000 ^ ~ & \\ \\X41\\ "" F C W D N Y I < SN mg/dL',
    2,
  );
  const numbers = fc.constantFrom(..."1 2 3 4 5 6 7 8 11 14 19 20 21 22 25 29 30 44 45".split(" "));
  const usual = {
    PID: { 3: "p1" },
    OBX: { 3: "2160-0", 5: "1" },
    DG1: { 3: "E11" },
    MRG: { 1: "p2", 5: "v" },
  };
  const names = fc.constantFrom(..."PID PV1 OBR OBX OBX ORC SPM MRG EVN DG1 PR1".split(" "));
  const segments = fc
    .tuple(names, fc.dictionary(numbers, field, { maxKeys: 5 }))
    .map(([name, fields]) => segment(name, { ...usual[name], ...fields }));
  const types = fc.constantFrom(
    "ORU^R01",
    "OUL^R22",
    ..."A01 A02 A03 A08 A11 A12 A13 A29 A40 A42".split(" ").map((one) => `ADT^${one}`),
  );
  const message = fc
    .tuple(types, fc.array(segments, { maxLength: 6 }))
    .map(([type, rest]) => [segment("MSH", { 9: type }), "PID|||p1", ...rest].join("\r"));
  const settings = {
    source: { format: "hl7v2", fields: { encounter: "PV1-19" } },
    variables: Object.fromEntries(
      ["admission", "discharge", "transfer", "death", "E11"].map((name) => [name, { marker: true }]),
    ),
  };
  let values = 0;
  check(fc.array(message, { minLength: 10, maxLength: 20 }), 100, (messages) => {
    const { letters, standing } = decode(messages, settings);
    values += standing.length;
    expect(letters.filter(({ message: cause }) => cause.startsWith("Unreadable"))).toEqual([]);
    expect(standing.filter(({ time, value }) => !Number.isFinite(time) || !Number.isFinite(value))).toEqual(
      [],
    );
  });
  expect(values).toBeGreaterThan(100);
});
