import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { TimeReader } from "../../../src/formats/time/time-reader.js";

const reader = ({ dateOrder, ...settings } = {}) =>
  new TimeReader({ timezone: "UTC", conventions: { dateOrder }, ...settings });
const iso = (time) => (typeof time === "number" ? new Date(time).toISOString() : time);
const read = (cell, settings = {}) => iso(reader(settings).read(cell));

describe("TimeReader", () => {
  it.each([
    "2024-03-01T09:30:00Z",
    "2024-03-01t09:30:00.0000004z",
    " 2024-03-01 09:30 ",
    "2024-03-01 10:30:00+01",
    "2024-03-01 10:30:00 +0100",
    "2024-03-01T15:00:00+05:30",
    "2024-03-01T10:30:00,000+01:00[Europe/Berlin]",
    "2024-03-01 09:30:00 UTC",
    "2024-03-01 04:30 EST",
    "2024/3/1 9:30",
    "2024-03-01 09.30.00.000000",
    "20240301103000+0100",
    "20240301T093000Z",
    "202403010930",
    20240301093000,
    "20240301093000000",
    "1 Mar 2024 9:30 AM",
    "01-MAR-24 09.30.00.000000 AM",
    "01MAR2024:09:30:00",
    "March 1st, 2024 at 9:30 a.m.",
    "Fri, 01 Mar 2024 09:30:00 GMT",
    "Fri Mar 01 2024 10:30:00 GMT+0100 (Central European Standard Time)",
    "Fri Mar  1 09:30:00 UTC 2024",
    "2024年3月1日 09:30",
    1709285400,
    "1709285400.0",
    "1.7092854E9",
    1709285400000,
    1709285400000000,
    "1709285400000000000",
  ])("reads %j", (cell) => expect(read(cell)).toBe("2024-03-01T09:30:00.000Z"));

  it.each([
    ...["2023-02-29", "2024-13-01", "2024-00-10", "2024-03-00", "2024-03-01T25:00:00Z", "2024-03-01 10:61"],
    ...["2024-03-01 13:00 PM", "2024-03-01 10:30 IST", "2024-03-01 and so on", "2024-03", "today"],
    ...["0001-01-01T00:00:00Z", "9999-12-31", "20240230", "31/31/2024", true, {}, 1e300],
  ])("refuses %j", (cell) => expect(read(cell)).toBe("unreadable"));

  it("refuses a time of day alone, and says that it is one", () => expect(read("10:30")).toBe("no_date"));

  it.each(["0000-00-00", "0000-00-00 00:00:00", "00000000", 0, "0.0", "1970-01-01", "1970-01-01T00:00:00Z"])(
    "takes %j for a zero date",
    (cell) => expect(read(cell, { timezone: "America/Chicago" })).toBe("zero"),
  );

  it("takes 0 for a time where times are offsets", () => {
    expect([0, 90].map((cell) => read(cell, { timeUnit: "minutes" }))).toEqual([
      "1970-01-01T00:00:00.000Z",
      "1970-01-01T01:30:00.000Z",
    ]);
  });

  it("asks what ten digits are, where they may be a date and an hour", () => {
    expect([undefined, "YYYYMMDDHH", "seconds"].map((timeUnit) => read(2025061009, { timeUnit }))).toEqual([
      "ten_digits",
      "2025-06-10T09:00:00.000Z",
      "2034-03-04T04:56:49.000Z",
    ]);
  });

  it("reads Jackson's list of parts", () => {
    expect(read([2024, 3, 1, 9, 30, 0, 5_000_000])).toBe("2024-03-01T09:30:00.005Z");
  });

  it("needs the date order unless the date settles it", () => {
    expect(["03/04/2024", "3.4.2024 10:00", "24/03/01"].map((cell) => read(cell))).toEqual(
      Array(3).fill("date_order"),
    );
    expect(read("03/04/2024", { dateOrder: "dmy" })).toBe("2024-04-03T00:00:00.000Z");
    expect(read("3/4/24 12:05 AM", { dateOrder: "mdy" })).toBe("2024-03-04T00:05:00.000Z");
    expect([read("25/04/2024"), read("04/25/2024")]).toEqual(Array(2).fill("2024-04-25T00:00:00.000Z"));
    expect(read("25/04/2024", { dateOrder: "mdy" })).toBe("unreadable");
  });

  it("needs a unit for small numbers", () => {
    expect([read(45352.5), read(7)]).toEqual(["small_number", "small_number"]);
    expect(read("45352.5", { timeUnit: "spreadsheet", timezone: "Europe/Berlin" })).toBe(
      "2024-03-01T11:00:00.000Z",
    );
    expect(read(19783, { timeUnit: "days" })).toBe("2024-03-01T00:00:00.000Z");
    expect(read(1500, { timeUnit: "milliseconds" })).toBe("1970-01-01T00:00:01.500Z");
  });

  it("takes the first of a repeated hour, and moves a skipped one forward", () => {
    const timezone = "America/New_York";
    expect(read("2024-11-03 01:30", { timezone })).toBe("2024-11-03T05:30:00.000Z");
    expect(read("2024-11-03 02:00", { timezone })).toBe("2024-11-03T07:00:00.000Z");
    expect(read("2024-03-10 02:30", { timezone })).toBe("2024-03-10T07:30:00.000Z");
  });

  it.each(["Europe/London", "Australia/Lord_Howe", "Asia/Kathmandu", "America/Santiago"])(
    "inverts Intl's wall clock in %s",
    (timeZone) => {
      const times = reader({ timezone: timeZone });
      const clock = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
      const inverts = (minute) => {
        const wall = clock.format(Date.UTC(2023, 0) + minute * 60_000);
        expect(clock.format(times.read(wall) as number)).toBe(wall);
      };
      fc.assert(fc.property(fc.nat(1_000_000), inverts), { seed: 1, numRuns: 1000 });
    },
  );

  it("reads partial birth dates as their middle, and guesses no century", () => {
    const born = (cell) => iso(reader({ dateOrder: "dmy" }).readBirthDate(cell));
    expect([1944, "1944-11", "194411", 19441103].map(born).map((time) => time.slice(0, 10))).toEqual([
      "1944-07-01",
      "1944-11-15",
      "1944-11-15",
      "1944-11-03",
    ]);
    expect([Date.UTC(1969, 5), Date.UTC(1969, 11, 10)].map(born)).toEqual([
      "1969-06-01T00:00:00.000Z",
      "unreadable",
    ]);
    expect(born("03/11/44")).toBe("short_year");
  });
});
