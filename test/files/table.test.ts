import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readTable } from "../../src/files/table.js";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { asWritten, cutNumberCells } from "../../src/files/text/number-cells.js";
import { saved } from "./reading.js";

describe("readTable", () => {
  const body = "a;1,5;2\nb;2,5;\n";
  it.each([
    `id;x;y\n${body}`,
    `Kidney study; March\n\nid;x;y\n${body}`,
    `Study;;\nExported;2024-03-01;\n;;\nid;x;y\n${body}`,
    `Who;Labs;\nid;x;y\n${body}`,
    `# a comment; with; many; marks\nid;x;y\n${body}`,
    `id;x;y\n;mg/dL;years\n${body}Total;4,0;2\n`,
  ])("finds the table with no names to go by in %j", async (text) => {
    const rows = [
      ["a", "1,5", 2],
      ["b", "2,5", ""],
    ];
    expect(await readTable(saved(text))).toMatchObject({
      columns: ["id", "x", "y"],
      rows,
      conventions: { decimal: "comma" },
    });
  });

  it("takes no row of text for a header", async () => {
    expect((await readTable(saved(",id,sex,ward\nx,y,F,north\n"))).rows).toHaveLength(1);
  });

  it("makes columns of nested fields, out of their envelopes, and says what it skipped", async () => {
    const text = '{"a":1,"labs":{"na":{"double":140}}}\n{oops\n{"op":"c","after":{"b":true}}\n';
    expect(await readTable(saved(text))).toMatchObject({
      columns: ["a", "labs.na", "b"],
      rows: [
        [1, 140, null],
        [null, null, true],
      ],
      lines: [1, 3],
      skipped: [{ line: 2 }],
    });
  });

  it.each([
    ["x,y\nkg,-\n1,2\n", 1],
    ["x,y\n-,-\n1,2\n", 1],
    ["x,y\n-,-\n1,-\n", 2],
  ])("tells a row of units from a patient in %j", async (text, patients) => {
    expect((await readTable(saved(text))).rows).toHaveLength(patients);
  });

  it("stops at maxRows", async () => {
    expect((await readTable(saved(`x,y\n${"1,2\n".repeat(5000)}`), { maxRows: 1500 })).rows).toHaveLength(
      1500,
    );
  });
});

it("loses no spelling in a cell that it reads as a number", () => {
  const cell = fc.oneof(
    fc.stringMatching(/^[-+ ]?[01.]{0,9}$/),
    fc.stringMatching(/^-?\d{0,9}\.?\d{0,9}$/),
    fc.stringMatching(/^[-.0-9eN/]{0,4}$/),
  );
  fc.assert(
    fc.property(fc.array(cell, { maxLength: 4 }), (others) => {
      const written = ["-1.5", ...others];
      const cut = (width) => cutNumberCells(written.join(","), ",".charCodeAt(0), width);
      expect(cut(written.length)[0]).toBe(-1.5);
      expect(cut(written.length).map(asWritten)).toEqual(written);
      expect([cut(written.length - 1), cut(written.length + 1)]).toEqual([null, null]);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

it("reads 7.405 again where the point marks thousands", async () => {
  expect((await readTable(saved("x;y\n7.405;1,5\n"), { decimal: "comma" })).rows).toEqual([["7.405", "1,5"]]);
});

it("writes text that a spreadsheet will not run, and leaves numbers alone", () => {
  expect(csvLine(["=1+1", " @x", "-2+3", "+A1", "a;=b", 'say "x"'])).toBe(
    `'=1+1,' @x,'-2+3,'+A1,"a;=b","say ""x"""\n`,
  );
  expect(csvLine([-1.5, "-1.5", "+1e3", "007", null, true])).toBe("-1.5,-1.5,+1e3,007,,true\n");
});
