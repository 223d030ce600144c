import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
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
