import { readFileSync } from "node:fs";
import fc from "fast-check";
import { Message } from "node-hl7-client";
import { describe, expect, it } from "vitest";
import { sourceSchema } from "../../../src/config/sections/source-schema.js";
import { Unusable } from "../../../src/facts/dead-letter.js";
import { readHl7 } from "../../../src/formats/hl7v2/read.js";
import { Hl7Splitter } from "../../../src/formats/hl7v2/split.js";
import { LIMITS } from "../../../src/limits.js";
import { hasSharedData, sharedPath } from "../../support/prerequisite.js";
import { adt, obx, oru, segment } from "./messages.js";

const read = (message, source = {}, splitFields = []) =>
  readHl7(Buffer.from(message), {
    source: sourceSchema.parse({ topic: "t", format: "hl7v2", ...source }),
    splitFields,
  });
const results = (...args) => read(...args).filter(({ kind }) => kind === "result");
const reading = (fields) => results(oru([obx(fields)]))[0].readings[0];
const idOf = (fields, obr) => results(oru([obx(fields)], { obr }))[0].ids;

describe("values", () => {
  it.each([
    ["NM", "1.234", { value: 1.234 }],
    ["NM", " +001.20 ", { value: 1.2 }],
    ["NM", "", { value: null, isAbsent: true }],
    ["NM", "<15", { value: "<15" }],
    ["NM", "1~2", { value: "1~2" }],
    ["", "28", { value: 28 }],
    ["SN", "^1.2", { value: 1.2 }],
    ["SN", "=^1.2^^", { value: 1.2 }],
    ["SN", "<^0.2", { value: 0.2, comparator: "<" }],
    ["SN", ">=^1^.^3", { value: 1.3, comparator: ">=" }],
    ["SN", "^1^-^3", { value: "1-3" }],
    ["SN", "^1^:^128", { value: "1:128" }],
    ["SN", "^2^+", { value: "2+" }],
    ["SN", "<>^1", { value: "<>^1" }],
    ["SN", "-^1", { value: "-^1" }],
    ["SN", "^^-^3", { value: "^^-^3" }],
    ["SN", "^1^^3", { value: "^1^^3" }],
    ["CWE", "260373001^Detected^SCT^POS", { value: ["260373001", "Detected", "POS"] }],
    ["CWE", "UNK^Unknown^NULLFL", { value: null, isAbsent: true }],
    ["TX", "a\\F\\b\\S\\c\\T\\d\\R\\e\\E\\f\\.br\\\\H\\g\\N\\\\XC2B5\\", { value: "a|b^c&d~e\\f\ngµ" }],
    ["ST", "C:\\temp\\T\\x", { value: "C:\\temp&x" }],
  ])("reads %s %s", (type, value, expected) => {
    const { codes, display, units, ...got } = reading({ 2: type, 5: value });
    expect(got).toEqual(expected);
  });

  it.each([
    ["H", undefined],
    ["HH~>", ">"],
    ["<^Off scale low^HL70078", "<"],
  ])("takes the abnormal flag %s for the comparator %s", (flag, comparator) => {
    expect(reading({ 8: flag }).comparator).toBe(comparator);
  });

  it.each([
    ["10*3/uL^thousand per microliter^UCUM", ["10*3/uL", "thousand per microliter"]],
    ["10\\S\\9/L", ["10^9/L"]],
    ["x10^9/L", ["x10^9/L"]],
    ["kg/m^2", ["kg/m^2"]],
    ["^mg/dL", ["mg/dL"]],
    ["1^ML^METRIC", ["ML"]],
  ])("reads the unit %s", (unit, expected) => {
    expect(reading({ 6: unit }).units).toEqual(expected);
  });

  it("gives a result every name that it has", () => {
    expect(reading({ 3: "CR^Creat^L^2160-0^^LN" }).codes).toEqual([
      "CR",
      "2160-0",
      "L|CR",
      "LN|2160-0",
      "Creat",
    ]);
  });
});

describe("versions", () => {
  it.each([
    ["P", "F", "preliminary"],
    ["R", "", "preliminary"],
    ["F", "P", "final"],
    ["c", "", "corrected"],
    ["W", "C", "withdrawn"],
    ["D", "", "withdrawn"],
    ["X", "", "withdrawn"],
    ["", "A", "preliminary"],
    ["", "X", "withdrawn"],
    ["", "", "final"],
  ])("takes OBX-11 '%s' under OBR-25 '%s' as %s", (own, order, status) => {
    expect(results(oru([obx({ 11: own })], { obr: { 25: order } }))[0].status).toBe(status);
  });

  it("withdraws on an explicit null, and says nothing of an empty pending or unchanged result", () => {
    const found = results(oru([obx({ 5: '""' }), obx({ 5: "", 11: "I" }), obx({ 5: "", 11: "U" })]));
    expect(found.map(({ status }) => status)).toEqual(["withdrawn"]);
  });

  it("identifies a result by order, code and sub-id, or by OBX-21, whatever its time", () => {
    expect(idOf({ 14: "20240301" })).toEqual(idOf({ 14: "20240302" }));
    expect(idOf({ 21: "a" })).toEqual(idOf({ 21: "a" }, { 3: "order2" }));
    const others = [
      idOf({}),
      idOf({ 4: "2" }),
      idOf({ 3: "K" }),
      idOf({}, { 3: "order2" }),
      idOf({ 21: "a" }),
      idOf({ 21: "b" }),
    ];
    expect(new Set(others.flat()).size).toBe(6);
    expect(idOf({}, { 3: "" })).toEqual([]);
  });

  it("withdraws the result of a cancelled order for one test", () => {
    const [cancelled] = results(oru([], { obr: { 4: "2160-0", 25: "X" } }));
    expect(cancelled).toMatchObject({ status: "withdrawn", ids: idOf({}, { 4: "2160-0" }) });
  });

  it("falls back from OBX-14 to the order, the specimen, the issued time and the message", () => {
    const timeOf = (segments, obr) => results(oru(segments, { obr }))[0].time;
    expect(timeOf([obx({ 14: "20240101" })])).toBe("20240101");
    expect(timeOf([obx()])).toBe("20240301100000");
    expect(timeOf([obx(), segment("SPM", { 17: "20240102&D^20240103" })], { 7: "" })).toBe("20240102");
    expect(timeOf([obx()], { 7: "", 22: "20240104" })).toBe("20240104");
    expect(timeOf([obx()], { 7: "" })).toBe("20240301120000");
  });

  it("takes the specimen before the order in an OUL", () => {
    const specimens = ["20240101", "20240102"].flatMap((time) => [
      segment("SPM", { 17: time }),
      segment("OBR"),
      obx(),
    ]);
    const message = adt("", [segment("PID", { 3: "p1" }), ...specimens], { 9: "OUL^R22" });
    expect(results(message).map(({ time }) => time)).toEqual(["20240101", "20240102"]);
  });

  it("passes on MSH-7's offset", () => {
    expect(results(oru(undefined, { msh: { 7: "202403011200-0330" } }))[0].offsetMinutes).toBe(-210);
    expect(results(oru())[0]).not.toHaveProperty("offsetMinutes");
  });
});

describe("patients", () => {
  const pid = { 3: "~111^^^USA^SS~007^^^North&1.2.3&ISO^MR~8^^^South^MR" };

  it.each([
    [undefined, "111"],
    [{ type: "MR" }, "007"],
    [{ authority: "1.2.3" }, "007"],
    [{ type: "mr", authority: "South" }, "8"],
    [{ type: "PI" }, "111"],
  ])("picks by %j", (identifier, patient) => {
    expect(results(oru(undefined, { pid }), { identifier })[0].patient).toBe(patient);
  });

  it("gives each patient of a message their own results, and refuses only the one with no identifier", () => {
    const message = oru([
      obx(),
      segment("PID", { 3: '""' }),
      obx({ 5: "2" }),
      segment("PID", { 3: "p3" }),
      obx({ 5: "3" }),
    ]);
    expect(
      read(message).map((one) => one.code ?? [one.patient, one.readings[0].value, one.ids.length]),
    ).toEqual([["p1", 1.2, 1], "no_patient", ["p3", 3, 0]]);
  });

  it("merges the identifier of the survivor's kind, and not on a merge of accounts", () => {
    const segments = [segment("PID", { 3: "new^^^H^MR" }), segment("MRG", { 1: "9^^^USA^SS~old^^^H^MR" })];
    expect(read(adt("A40", segments))).toMatchObject([{ kind: "merge", patient: "old", survivor: "new" }]);
    expect(read(adt("", segments, { 9: "ADT_A40" }))).toMatchObject([{ kind: "merge" }]);
    expect(read(adt("A41", segments))).toEqual([]);
    expect(read(adt("A40", segments.slice(0, 1)))).toMatchObject([{ code: "no_patient" }]);
    expect(read(adt("A29", segments.slice(0, 1)))).toMatchObject([{ kind: "erasure", patient: "new" }]);
  });

  it("reads an admission, its cancellation and the demographics", () => {
    const segments = [
      segment("PID", { 3: "p1", 7: "19800202", 8: "F" }),
      segment("PV1", { 19: "v1", 44: "20240229" }),
    ];
    const [demographics, admission] = read(adt("A01", segments), { fields: { encounter: "PV1-19" } });
    expect(demographics).toMatchObject({ birthDate: "19800202", sex: ["female", "F"] });
    expect(admission).toMatchObject({
      time: "20240229",
      encounter: "v1",
      codes: ["admission", "ADT^A01", "A01"],
    });
    expect(results(adt("A11", segments))[0]).toMatchObject({
      status: "withdrawn",
      ids: admission.ids,
      encounter: null,
    });
  });

  it("takes labels from the result's own order", () => {
    const message = oru([obx(), segment("OBR", { 24: "HM" }), obx(), "ZSI|east^wing&3"], {
      msh: { 4: "North^1.2" },
      obr: { 24: "CH" },
    });
    const labels = results(message, {}, ["MSH-4", "OBR-24", "ZSI-1.2.2", "PV1-3", "site"]).map(
      (one) => one.labels,
    );
    expect(labels).toEqual(
      ["CH", "HM"].map((section) => ({ "MSH-4": "North", "OBR-24": section, "ZSI-1.2.2": "3" })),
    );
  });
});

describe("framing", () => {
  const clean = oru([obx({ 6: "µmol/L" })], { pid: { 3: "Zoë" } });
  const own = { "|": "#", "^": "$", "~": "*", "\\": "!", "&": "@" };

  it.each([
    ["LF", clean.replaceAll("\r", "\n")],
    ["CRLF and empty lines", `\r\n${clean.replaceAll("\r", "\r\n\r\n")}`],
    ["a byte-order mark", `\ufeff${clean}`],
    ["MLLP", `\x0b${clean}\x1c\r`],
    ["a batch", `FHS|^~\\&\rBHS|^~\\&\r${clean}BTS|1\rFTS|1\r`],
    ["its own delimiters", clean.replace(/[|^~\\&]/g, (mark) => own[mark])],
    ["Latin-1", Buffer.from(clean, "latin1")],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["UTF-16, big-endian with no mark", Buffer.from(clean, "utf16le").swap16()],
  ])("reads the same through %s", (_, message) => {
    expect(read(message)).toEqual(read(clean));
  });

  it("decodes the character set of MSH-18, even where a letter holds the byte of a delimiter", () => {
    const patientIn = (charset, id) =>
      results(Buffer.from(oru(undefined, { msh: { 18: charset }, pid: { 3: id } }), "latin1"))[0].patient;
    expect(patientIn("8859/2", "\xa3")).toBe("Ł");
    expect(patientIn("BIG-5", "\xa5\x7c")).toBe("四");
    expect(patientIn("", "\x8a")).toBe("Š");
  });

  it("finds the status after a line break typed into a field", () => {
    expect(results(oru([obx({ 7: "see\nthe\nnote", 11: "W" })]))[0].status).toBe("withdrawn");
  });

  it("loses only the bad message of a batch", () => {
    const kinds = read(
      `${oru()}MSH|^~\\&|cut\r${oru(undefined, { msh: { 9: "ACK" } })}${oru().trim()}${oru()}`,
    );
    expect(kinds.map((one) => one.code ?? one.status)).toEqual([
      "final",
      "malformed",
      "unsupported",
      "final",
      "final",
    ]);
  });

  it("reports a cause once a batch, with the first message that has it", () => {
    expect(read(oru() + "MSH|\r".repeat(50)).slice(1)).toMatchObject([
      { message: expect.stringMatching(/^Message 2 /) },
    ]);
  });

  it("cuts a stream alike wherever its chunks end", () => {
    const bytes = Buffer.from(
      `BHS|^~\\&\r\n${oru().replaceAll("\r", "\r\n")}\x0b${oru()}\x1c\r${oru().trim()}`,
    );
    const split = (size) => {
      const splitter = new Hl7Splitter();
      const pieces = [];
      for (let at = 0; at < bytes.length; at += size)
        pieces.push(...splitter.push(bytes.subarray(at, at + size)));
      return [...pieces, ...splitter.end()].map((piece) => [piece.line, piece.bytes.toString()]);
    };
    for (const size of [1, 2, 7, 1000]) expect(split(size)).toEqual([2, 6, 11].map((line) => [line, oru()]));
  });

  it("refuses an overlong message and goes on", () => {
    const found = read(oru([obx({ 5: "x".repeat(LIMITS.messageBytes) })]) + oru());
    expect(found.map((one) => one.code ?? one.kind)).toEqual(["too_large", "result"]);
  });
});

it("gives statements or a refusal that quotes nothing, for any bytes", () => {
  const message = oru([obx({ 2: "SN", 5: "<^MARKER" }), "MRG|MARKER"], {
    pid: { 3: "MARKER", 8: "F" },
    msh: { 18: "8859/1" },
  });
  const insert = fc.oneof(
    fc.constantFrom(..."|^~\\&\r\n\x0b\x1c\0\xff", "MSH|", "PID", "OBR", "ADT^A40", "MARKER"),
    fc.string(),
  );
  const damaged = fc
    .array(fc.tuple(fc.nat(message.length), fc.nat(6), insert), { maxLength: 6 })
    .map((edits) =>
      edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), message),
    );
  const bytes = fc.oneof(
    fc.uint8Array(),
    damaged.map((text) => Buffer.from(text, "latin1")),
  );
  fc.assert(
    fc.property(bytes, (input) => {
      let complaints = [];
      try {
        complaints = read(input, { fields: { encounter: "PV1-19" } }, ["MSH-4"]).filter(
          ({ kind }) => kind === "unusable",
        );
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        complaints = [error];
      }
      return complaints.every((one) => !one.message.includes("MARKER"));
    }),
    { seed: 2, numRuns: 3000 },
  );
});

it.runIf(hasSharedData()).each(["oru-cbc", "oru-final", "oru-escapes-utf8"])(
  "reads the numbers of %s as node-hl7-client does",
  (name) => {
    const bytes = readFileSync(sharedPath(`data/messages/hl7v2/${name}.hl7`));
    const theirs = new Message({
      text: bytes.toString().replace("\ufeff", "").trim().replaceAll("\n", "\r"),
    });
    const expected = [];
    theirs.get("OBX").forEach((one) => {
      const field = (path) => one.get(path).toString();
      if (field("2") !== "NM" || field("5") === "") return;
      expected.push([
        theirs.get("PID.3.1").toString(),
        field("3.1") || field("3.4"),
        Number(field("5")),
        field("6.1"),
        field("14"),
      ]);
    });
    const ours = results(bytes)
      .filter(({ readings }) => typeof readings[0].value === "number")
      .map(({ patient, time, readings: [one] }) => [
        patient,
        one.codes[0],
        one.value,
        one.units[0] ?? "",
        time,
      ]);
    expect(expected.length).toBeGreaterThan(9);
    expect(ours).toEqual(expected);
  },
);
