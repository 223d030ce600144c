import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readTable } from "../../src/files/table.js";
import { configOf } from "../formats/decoding.js";
import { hasPython } from "../support/python.js";
import { readPaths, saved } from "./reading.js";
import { savedByPython } from "./saved-by-python.js";

const OPENPYXL = `
import datetime as dt, openpyxl, zipfile
book = openpyxl.Workbook()
sheet = book.active
`;
const config = configOf({ timezone: "America/New_York" });

describe.runIf(hasPython("openpyxl"))("xlsx from openpyxl", () => {
  it("finds the table among sheets and below a title, and reads its dates as local times", async () => {
    const file = savedByPython(`${OPENPYXL}
from openpyxl.utils.datetime import CALENDAR_MAC_1904
sheet.append(["About", "An export"])
sheet.append(["By", "The laboratory"])
labs = book.create_sheet("Labs")
for row in [
    ["Results"], [], [None, "Patient", "Time", "Creatinine", "y"],
    [None, 7, dt.datetime(2024, 3, 1, 10, 31, 7), 1.234, 0], [],
    [None, "007", dt.date(2024, 7, 1), "<0.2", "#DIV/0!"],
    [None, 123456789012345, "2024-07-02 08:00", "=1+1", 1],
]:
    labs.append(row)
book.save("serial")
book.epoch = CALENDAR_MAC_1904
book.save("mac")
book.iso_dates = True
book.save("iso")`);
    for (const name of ["serial", "mac", "iso"]) {
      const { rows, notices, letters } = await readPaths([file(name)], config);
      expect(
        rows.map(({ patient, time, values }) => [patient, time, values]),
        name,
      ).toEqual([
        ["7", "2024-03-01T15:31:07.000Z", { creatinine: 1.234, y: 0 }],
        ["007", "2024-07-01T04:00:00.000Z", { creatinine: 0.2 }],
        ["123456789012345", "2024-07-02T12:00:00.000Z", { y: 1 }],
      ]);
      expect(letters).toEqual([]);
      expect(notices.join("\n")).toMatch(
        /no saved result.*"Labs" is read, and not "Sheet".*line 3 is the header/s,
      );
    }
    await expect(readPaths([saved(readFileSync(file("iso")).subarray(0, 3000))], config)).rejects.toThrow(
      "cut short",
    );
  });

  it("takes the first visible sheet, and a date system that is spelt as true", async () => {
    const file = savedByPython(`${OPENPYXL}
from openpyxl.utils.datetime import CALENDAR_MAC_1904
book.epoch = CALENDAR_MAC_1904
for one, patient, state in [(sheet, "old", "hidden"), (book.create_sheet(), "older", "veryHidden"), (book.create_sheet(), "a", "visible")]:
    one.append(["patient", "time", "creatinine", "y"])
    one.append([patient, dt.datetime(2024, 3, 1, 10), 1, 0])
    one.sheet_state = state
book.active = 2
book.save("one")
with zipfile.ZipFile("one") as old, zipfile.ZipFile("true", "w") as new:
    assert b'date1904="1"' in old.read("xl/workbook.xml")
    for name in old.namelist():
        new.writestr(name, old.read(name).replace(b'date1904="1"', b'date1904="true"'))`);
    const { rows, notices } = await readPaths([file("true")], config);
    expect(rows).toMatchObject([{ patient: "a", time: "2024-03-01T15:00:00.000Z" }]);
    expect(notices).toEqual([expect.stringContaining('not "Sheet" (hidden), "Sheet1" (hidden)')]);
  });

  it("reads a merged cell in each of its rows, and notes merged cells and hidden rows below the header", async () => {
    const file = savedByPython(`${OPENPYXL}
for row in [["Results"], ["patient", "x", "y"], ["a", 1, 2], [None, 3, 4], ["b", 5, None]]:
    sheet.append(row)
sheet.merge_cells("A1:C1")
book.save("title")
sheet.merge_cells("A3:A4")
sheet.merge_cells("B5:C5")
sheet.row_dimensions[4].hidden = True
book.save("merged")`);
    expect((await readTable(file("title"))).notices).toEqual([expect.stringContaining("is the header")]);
    const { rows, notices } = await readTable(file("merged"));
    expect(rows.map((row) => row.join())).toEqual(["a,1,2", "a,3,4", "b,5,"]);
    expect(notices.join()).toMatch(/1 merged cell over several rows.*several columns.*1 row hidden/);
  });

  it("refuses what would fill the memory, whatever size it states", async () => {
    const file = savedByPython(`${OPENPYXL}
sheet["XFD1048576"] = 1
book.save("corner")
with zipfile.ZipFile("small", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("xl/workbook.xml", b" " * 2**20)
for name, size in [("large", 2**31), ("understated", 10)]:
    content = bytearray(open("small", "rb").read())
    at = content.rindex(b"PK\\x01\\x02") + 24
    content[at : at + 4] = size.to_bytes(4, "little")
    open(name, "wb").write(content)
with zipfile.ZipFile("archive", "w") as archive:
    archive.writestr("labs.csv", "patient,time")`);
    for (const [name, cause] of [
      ["corner", "more than the limit of 20000000 cells"],
      ["large", "more than the limit of 256 MiB"],
      ["understated", "damaged"],
      ["archive", "no xlsx workbook"],
    ]) {
      await expect(readPaths([file(name)], config)).rejects.toThrow(cause);
    }
  });
});
