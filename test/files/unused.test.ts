import { expect, it } from "vitest";
import { UnusedReport } from "../../src/files/unused/report.js";

it("names a unit that was not understood, but no value, date or note that stood in its place", () => {
  const report = new UnusedReport();
  for (const unit of [
    "mg%%",
    "mg%%",
    "7.35",
    "2024-03-01T10:00",
    "MRN1234567",
    "seen by the family doctor of the patient",
  ]) {
    report.rejected("urea", "unknown_unit", unit);
  }
  expect(report.losses([{ what: "Patients with no row", count: 9 }], false).slice(0, 4)).toEqual([
    "Patients with no row: 9",
    "Rejected values, treated as missing: 6",
    "  4  urea: unknown_unit (a number or a note)",
    '  2  urea: unknown_unit "mg%%"',
  ]);
});
