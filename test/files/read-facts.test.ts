import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readFacts } from "../../src/files/read-facts.js";
import { collector, configOf } from "../formats/decoding.js";
import { write } from "../formats/writers.js";
import { scratchFolder } from "../support/cli.js";
import { read, readPaths, saved } from "./reading.js";

const CSV = "patient,time,creatinine,y\nJosé’s,2024-03-01,1.2,\n007,2024-03-02,,1500.5\n";
const OBJECTS = [
  { patient: "José’s", time: "2024-03-01", creatinine: 1.2 },
  { patient: "007", time: "2024-03-02", y: 1500.5 },
];
const JSONL = OBJECTS.map((one) => `${JSON.stringify(one)}\n`).join("");
const ROWS = [
  { patient: "José’s", time: "2024-03-01T00:00:00.000Z", values: { creatinine: 1.2 } },
  { patient: "007", time: "2024-03-02T00:00:00.000Z", values: { y: 1500.5 } },
];

const utf16 = (text) => Buffer.from(text, "utf16le");
const eachLine = (change) => CSV.trimEnd().split("\n").map(change).join("\n");
const ENCODINGS = {
  "as it is": (text) => text,
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "in UTF-16": (text) => utf16(`\ufeff${text}`),
  "in big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "in UTF-16 with no mark": utf16,
  "in Windows-1252": (text) => Buffer.from(text.replace("’", "\x92"), "latin1"),
  "with accents apart": (text) => text.normalize("NFD"),
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with no last line end": (text) => text.trimEnd(),
  "with empty lines": (text) => `\n${text.replaceAll("\n", "\n  \n")}`,
  "twice over": (text) => `\ufeff${text}\ufeff${text}`,
  "in a code fence": (text) => `\`\`\`text\n${text}\`\`\`\n`,
  gzipped: (text) => gzipSync(text),
  "in gzipped UTF-16": (text) => gzipSync(utf16(`\ufeff${text}`)),
};

async function expectClean(content) {
  const { rows, letters, rejected } = await read(content);
  expect({
    rows: rows.map(({ patient, time, values }) => ({ patient, time, values })),
    letters,
    rejected,
  }).toEqual({ rows: ROWS, letters: [], rejected: [] });
}

describe("a file gives the clean file's rows", () => {
  it.each(Object.entries(ENCODINGS))("%s", async (_, save) => {
    for (const text of [CSV, JSONL, `${JSON.stringify(OBJECTS, null, 2)}\n`]) await expectClean(save(text));
  });

  it.each(
    Object.entries({
      tabs: CSV.replaceAll(",", "\t"),
      pipes: CSV.replaceAll(",", "|"),
      "semicolons and decimal commas": CSV.replaceAll(",", ";").replaceAll(".", ",").replace("1500", "1.500"),
      "a sep= line": `sep=~\n${CSV.replaceAll(",", "~")}`,
      "a title": `Kidney study, March\nExported by,patient,,\n\n${CSV}`,
      "group names above the header": `Who,,Labs,\n${CSV}`,
      "rows of separators": `${CSV},,,\n,,\n`,
      "an unnamed first column": eachLine((line, at) => `${at || ""},${line}`),
      "R's row names": eachLine((line, at) => `${at ? `"${at}",` : ""}"${line.replaceAll(",", '","')}"`),
      "a separator after each row": eachLine((line, at) => (at ? `${line},` : line)),
      "spaces around quotes": eachLine((line) => `"${line.replaceAll(",", '" , "')}"`),
      "headers in another case": CSV.replace(/.*/, "PATIENT , Time,Creatinine,Y"),
      "a note of several lines": eachLine((line) => `${line},"a ""b"",\n${line}"`),
      "one list on one line": JSON.stringify(OBJECTS),
      "indented values in a row": `// export\n${OBJECTS.map((one) => JSON.stringify(one, null, 1)).join("\n")}`,
      "a list inside an object": JSON.stringify({ count: 2, data: OBJECTS }),
    }),
  )("with %s", (_, text) => expectClean(text));

  it.each(["fhir", "hl7v2"])("as %s, in every encoding", async (format) => {
    const messages = [write(format, { patient: "p1" }), write(format, { patient: "p2" })];
    const text = messages
      .map((one) => `${format === "fhir" ? JSON.stringify(one) : one.replaceAll("\r", "\n")}\n`)
      .join("");
    for (const save of Object.values(ENCODINGS)) {
      const { rows } = await read(save(text), { source: { format } });
      expect(rows.map(({ values }) => values.creatinine)).toEqual([1.2, 1.2]);
    }
  });

  it("when characters and line ends straddle the chunks in which it is read", async () => {
    const lines = Array.from({ length: 12_000 }, (_, at) => `患者患者患者${at},2024-03-01,1\r\n`);
    const { rows, facts, notices } = await read(`patient,time,y\r\n${lines.join("")}`);
    expect(rows.filter(({ patient }) => /^(?:患者){3}\d+$/.test(patient))).toHaveLength(12_000);
    expect([facts.at(-1).origin.line, notices.join()]).toEqual([
      12_001,
      expect.not.stringContaining("UTF-8"),
    ]);
  });
});

describe("what one value leaves open", () => {
  const filler = Array.from({ length: 9000 }, (_, at) => `filler-${at}|2024-05-01 00:00:00|1\n`).join("");
  const table = (delimiter, first, last) =>
    `patient|time|y\np1|${first}\n${filler}p2|${last}\n`.replaceAll("|", delimiter);

  it.each([
    [";", "1,234", "0,5", 1.234],
    [";", "1.234", "0,5", 1234],
    [";", "1.234", "0.5", 1.234],
    [",", '"1,234"', "0.5", 1234],
    [",", "1.234", "2", 1.234],
    [";", "1,234", "2", undefined],
    [";", "1.234", "2", undefined],
    [",", "7.405", '"1,2"', undefined],
  ])("between %j, %s with a far later %s is %s", async (delimiter, first, last, y) => {
    const { values, rejected } = await read(table(delimiter, `2024-03-01|${first}`, `2024-05-02|${last}`));
    expect([values.y, rejected]).toEqual([y, y ? [] : ["y ambiguous_number"]]);
  });

  it("settles the date order by a far later row", async () => {
    expect((await read(table(",", "03/04/2024|1", "25/05/2024|1"))).rows[0].time).toMatch(/^2024-04-03/);
    expect((await read(table(",", "03/04/2024|1", "05/25/2024|1"))).rows[0].time).toMatch(/^2024-03-04/);
  });

  it("names dateOrder where no row settles it, or rows disagree", async () => {
    for (const others of ["", "p2,25/04/2024\np3,04/25/2024\n"]) {
      const { letters } = await read(`patient,time\np1,03/04/2024\n${others}`);
      expect(letters).toMatchObject([{ code: "bad_time", message: expect.stringContaining("dateOrder") }]);
    }
  });

  it("settles JSON too, and each file by itself", async () => {
    const json = (day) =>
      saved(`{"patient":"p${day}","time":"03/04/2024"}\n{"patient":"q","time":"${day}/2024"}`);
    const { facts } = await readPaths([json("25/04"), json("04/25")], configOf());
    expect([facts[0].time, facts[2].time]).toEqual([Date.UTC(2024, 3, 3), Date.UTC(2024, 2, 4)]);
  });
});

describe("a bad part costs only itself", () => {
  it.each(['p,2024-03-01,"1,2', "p,2024-03-01,1,2,5", "p,2024-03-01", "Total,,3,"])(
    "in a table: %s",
    async (bad) => {
      const { rows, lines, letters } = await read(CSV.replace("\n007,", `\n${bad}\n"007",`));
      expect([rows.length, lines, String(letters[0].payload)]).toEqual([2, [3], bad]);
    },
  );

  it.each(['{"patient":"p', '{"patient":', '{"a":[1,', '{"a":1,}', "not json", "[1,2]", "null", "}"])(
    "in JSON Lines: %s",
    async (bad) => {
      const { rows, lines, codes } = await read(JSONL.replace("\n", `\n${bad}\n`));
      expect([rows.length, lines, codes]).toEqual([2, [2], ["malformed"]]);
    },
  );

  it("in gzip that is cut short", async () => {
    const lines = Array.from({ length: 5000 }, (_, at) => `p${at},2024-03-01,1,${at}5\n`);
    const { rows, letters } = await read(gzipSync(CSV + lines.join("")).subarray(0, -500));
    expect(rows.length).toBeGreaterThan(2000);
    expect(
      rows.filter(({ patient, values }) => patient[0] === "p" && values.y !== Number(`${patient.slice(1)}5`)),
    ).toEqual([]);
    expect(letters).toMatchObject([{ message: expect.stringContaining("cut short") }]);
  });
});

describe("a file that cannot be read", () => {
  it.each([
    [
      CSV.replace("patient", "mrn"),
      'no column "patient", which fields.patient names. Its columns are mrn, time',
    ],
    [CSV.replace("time", "when"), 'no column "time"'],
    [CSV.replace(/.*\n/, ""), /names\. Does the file have a header row\?$/],
    [CSV.replace(",y", ",creatinine"), 'columns 3 and 4 are both called "creatinine"'],
    [write("hl7v2", {}), "is HL7 v2, but the source"],
    ["PK\x03\x04\x14\0", "workbook or a zip archive that is damaged"],
    ['<?xml version="1.0"?>', "XML"],
    [Buffer.from("fffe00006100000062000000", "hex"), "not text"],
  ])("gets a message that names the cause (%#)", (content, cause) =>
    expect(read(content)).rejects.toThrow(cause),
  );

  it("is noticed before any other is read", async () => {
    await expect(readPaths([saved("PK\x03\x04"), "absent.csv"], configOf())).rejects.toThrow("no such file");
    await expect(readPaths([scratchFolder()], configOf())).rejects.toThrow("holds no file to read");
  });

  it("is told apart from one that merely lacks a variable", async () => {
    const { rows, notices } = await read(CSV.replace(",y", ",z"));
    expect([rows.length, notices]).toEqual([2, [expect.stringContaining('no column "y" (variable y)')]]);
  });
});

it("passes on a failure of the sink, and does not blame the row", async () => {
  const config = configOf();
  const fact = () => {
    throw new Error("disk full");
  };
  const sink = { ...collector(config).sink, fact };
  await expect(readFacts([saved(CSV)], config, config.sources[0], sink)).rejects.toThrow("disk full");
});

it("reads each file as its own source, and counts positions across them", async () => {
  const config = configOf({ sources: [{ topic: "rows" }, { topic: "labs", format: "hl7v2" }] });
  const lab = saved(write("hl7v2", { patient: "007", time: "2024-03-03" }));
  const { rows, facts } = await readPaths([saved(CSV, "a=b.csv"), `labs=${lab}`], config);
  expect(rows[1].values).toEqual({ creatinine: 1.2, y: 1500.5 });
  expect(facts.map(({ position }) => position)).toEqual([0, 1, 2]);
  await expect(readPaths([`lab=${lab}`], config)).rejects.toThrow("has rows, labs");
});

it("settles dates with a two-digit year by one whose day stands second", async () => {
  const { rows } = await read("patient,time,y\np1,3/4/24,1\np2,3/13/24 1:05 PM,2\n");
  expect(rows.map(({ time }) => time)).toEqual(["2024-03-04T00:00:00.000Z", "2024-03-13T13:05:00.000Z"]);
});

it("says when a table of results has a unit or a status that is not mapped", async () => {
  const noticesOf = async (header, fields = {}) => {
    const content = `patient,time,code,value,${header}\np1,2024-03-01,y,1,g,F\n`;
    return (await read(content, { source: { format: "result", fields } })).notices;
  };
  expect(await noticesOf("valueuom,Result Status")).toEqual([
    expect.stringMatching(/"valueuom".*fields.unit/),
    expect.stringMatching(/"Result Status".*fields.status/),
  ]);
  expect(await noticesOf("Unit,status", { status: "status" })).toEqual([]);
});

it("says when JSON results keep their unit under another name than the mapped one", async () => {
  const content = JSON.stringify({ patient: "p1", time: "2024-03-01", code: "y", value: 1, uom: "g" });
  const noticesOf = async (unit) =>
    (await read(content, { source: { format: "result", fields: { unit } } })).notices;
  expect(await noticesOf("units")).toEqual([expect.stringMatching(/"uom".*fields.unit/)]);
  expect(await noticesOf("UOM")).toEqual([]);
});
