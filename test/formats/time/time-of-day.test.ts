import { describe, expect, it } from "vitest";
import { read } from "../../files/reading.js";
import { decode } from "../decoding.js";
import { obx, oru } from "../hl7v2/messages.js";

const timesOf = ({ facts }) =>
  facts.map(({ time, dateOnly }) => new Date(time).toISOString().slice(0, dateOnly ? 10 : 16));
const record = (row, fields, more = {}) =>
  decode([{ patient: "p", ...row }], { source: { fields, ...more } });

describe("a date and a time of day in two fields", () => {
  it.each([
    ["SPECIMEN_DATE", { SPECIMEN_DATE: "2024-03-01", SPECIMEN_TIME: "14:30" }],
    ["drawnDate", { drawnDate: "2024-03-01T00:00:00.000", drawnTime: "14:30:00.000" }],
    ["date_of_test", { date_of_test: "01MAR2024", time_of_test: "2:30 PM" }],
    ["lab_dt", { lab_dt: 20240301, lab_tm: "1899-12-30T14:30:00" }],
    ["time", { date: "2024-03-01", time: "14:30" }],
    ["date", { date: "2024-03-01 14:30", time: "09:00" }],
  ])("are joined by their names, as for %s", (time, row) => {
    expect(timesOf(record(row, { time }))).toEqual(["2024-03-01T14:30"]);
  });

  it.each(["09:05", "0905", 905, "090500"])("are joined by fields.timeOfDay, as with %j", (hour) => {
    const fields = { time: "day", timeOfDay: { day: "hour" } };
    expect(timesOf(record({ day: "2024-03-01", hour }, fields))).toEqual(["2024-03-01T09:05"]);
    expect(timesOf(record({ day: 45352, hour }, fields, { timeUnit: "spreadsheet" }))).toEqual([
      "2024-03-01T09:05",
    ]);
  });

  it("leave a date alone where the time is empty, or is a duration", () => {
    for (const surgery_time of ["", 130]) {
      const result = record({ surgery_date: "2024-03-01", surgery_time }, { time: "surgery_date" });
      expect([timesOf(result), result.warnings]).toEqual([["2024-03-01"], []]);
    }
  });

  it("bring a warning that names the setting where the time is digits", () => {
    const { warnings } = record({ lab_date: "2024-03-01", lab_time: "0905" }, { time: "lab_date" });
    expect(warnings).toEqual([expect.stringMatching(/"lab_time".*fields.timeOfDay/)]);
  });

  it("are joined for the time of issue and for at, in a file and in its zone", async () => {
    const table =
      "patient,in_date,in_time,out_date,out_time,ok_date,ok_time\np,2024-03-01,10:00,2024-03-05,16:00,2024-03-06,08:00";
    const { facts } = await read(table, {
      timezone: "Europe/Berlin",
      source: { fields: { time: "in_date", issued: "ok_date" } },
      variables: { discharge: { marker: true, at: "out_date" } },
    });
    expect(timesOf({ facts })).toEqual(["2024-03-01T09:00", "2024-03-05T15:00"]);
    expect(facts[0].known).toBe(Date.parse("2024-03-06T07:00Z"));
  });

  it("are joined by the time types of Kafka Connect", () => {
    const fields = [
      { field: "date", name: "io.debezium.time.Date" },
      { field: "time", name: "io.debezium.time.MicroTime" },
    ];
    const payload = { patient: "p", date: 19783, time: 14.5 * 3600e6 };
    expect(timesOf(decode([{ schema: { fields }, payload }]))).toEqual(["2024-03-01T14:30"]);
  });

  it.each([
    [{ measurement_datetime: "2024-03-01 10:00:00" }, "2024-03-01T10:00"],
    [{ measurement_time: "14:30:00" }, "2024-03-01T14:30"],
    [{ measurement_time: "14:30", measurement_datetime: "2024-03-01 00:00:00" }, "2024-03-01T14:30"],
    [{ measurement_time: "14:30", measurement_datetime: "2024-03-01 15:00:00" }, "2024-03-01T15:00"],
    [{ measurement_time: "2024-03-01", measurement_datetime: "2024-03-01 00:00:00" }, "2024-03-01T00:00"],
  ])("are joined in OMOP's %j", (more, time) => {
    const row = {
      person_id: 1,
      measurement_source_value: "2160-0",
      measurement_date: "2024-03-01",
      value_as_number: 1,
    };
    expect(timesOf(decode([{ ...row, ...more }], { source: { format: "omop" } }))).toEqual([time]);
  });
});

describe("a time stands for its whole day", () => {
  it.each(["2024-03-01", "1 Mar 2024", 20240301, [2024, 3, 1]].map((time) => [time]))(
    "if it is spelt %j",
    (time) => {
      expect(timesOf(record({ time }, {}))).toEqual(["2024-03-01"]);
    },
  );

  it.each(["2024-03-01 00:00", "202403010000", 1709251200])("not if it is spelt %j", (time) => {
    expect(timesOf(record({ time }, {}))).toEqual(["2024-03-01T00:00"]);
  });

  it("in HL7 and FHIR, and for a death at midnight", () => {
    const variables = { death: { marker: true } };
    const dead = { resourceType: "Patient", id: "p", deceasedDateTime: "2024-03-01" };
    const row = { patient: "p", code: "death", time: "2024-03-01 00:00:00" };
    const formats = {
      hl7v2: oru([obx({ 14: "20240301" })]),
      fhir: dead,
      result: row,
      omop: { person_id: 1, death_datetime: row.time },
    };
    for (const [format, message] of Object.entries(formats))
      expect(timesOf(decode([message], { source: { format }, variables }))).toEqual(["2024-03-01"]);
  });
});
