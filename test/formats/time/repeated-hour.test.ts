import { describe, expect, it } from "vitest";
import { decode } from "../decoding.js";
import { obx, oru } from "../hl7v2/messages.js";

/** In Berlin, 02:00 to 02:59 came twice on this day: from 00:00 UTC, and from 01:00 UTC. */
const DAY = "2023-10-29";
const WARNED = [expect.stringMatching(/clock change/)];

function read(messages, format) {
  const { standing, warnings } = decode(messages, { timezone: "Europe/Berlin", source: { format } });
  return { utc: standing.map(({ time }) => new Date(time).toISOString().slice(11, 16)).join(" "), warnings };
}
const results = (clocks, more = {}) =>
  clocks.split(" ").map((clock) => ({
    patient: "p",
    time: `${DAY} ${clock}`,
    code: "creatinine",
    value: 1,
    creatinine: 1,
    ...more,
  }));

describe("the hour that autumn repeats", () => {
  it.each([
    [
      "that run through it twice",
      "01:30 02:00 02:30 02:00 02:30 03:00",
      "23:30 00:00 00:30 01:00 01:30 02:00",
    ],
    ["that come an hour apart", "01:10 02:10 02:10 03:10", "23:10 00:10 01:10 02:10"],
    ["that were each sent twice", "01:45 01:45 02:15 02:15 02:45 02:45", "23:45 00:15 00:45"],
    ["that were all sent again", "01:30 02:00 02:30 01:30 02:00 02:30", "23:30 00:00 00:30"],
    ["in descending order", "03:00 02:40 02:20 01:40", "23:40 00:20 00:40 02:00"],
  ])("places readings %s, and warns", (_, local, utc) => {
    for (const format of ["result", "record"])
      expect(read(results(local), format)).toEqual({ utc, warnings: WARNED });
  });

  it("follows each patient apart, so that a file may be sorted by patient", () => {
    const messages = [...results("02:00 02:30"), ...results("02:00 02:30", { patient: "q" })];
    expect(read(messages, "result").utc).toBe("00:00 00:30 00:00 00:30");
  });

  it("is read in HL7 too", () => {
    const messages = ["0200", "0230", "0200"].map((clock, i) =>
      oru([obx({ 14: `20231029${clock}` })], { obr: { 3: `o${i}` } }),
    );
    expect(read(messages, "hl7v2")).toEqual({ utc: "00:00 00:30 01:00", warnings: WARNED });
  });

  it("brings no warning for times beside it, or with an offset", () => {
    expect(read(results("01:59 03:00 02:30+02:00 02:10+01:00"), "result")).toEqual({
      utc: "23:59 00:30 01:10 02:00",
      warnings: [],
    });
  });
});
