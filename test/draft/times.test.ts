import { describe, expect, it } from "vitest";
import { date, draftAndRead, draftText, id, people, table } from "./drafting.js";

const died = (i) => (i % 5 === 0 ? date(i + 6) : "");
const stays = table("patient,admitted,discharged,death_date,age", (i) => [
  [id(i), `${date(i)} 09:00`, `${date(i + 6)} 12:00`, died(i), 40 + i],
]);
const lactate = people.map((i) => i + 0.5);

describe("a date and its time of day in two columns", () => {
  /** The first lactate is the last of the first 24 hours, and the second comes just after them. */
  const labs = (header, [early, late], day = date) =>
    table(`patient,${header},test,value`, (i) => [
      [id(i), day(i + 1), early, "lactate", i + 0.5],
      [id(i), day(i + 1), late, "lactate", 99.5],
    ]);

  it.each([
    ["named alike", "SPECIMEN_DATE,SPECIMEN_TIME", ["08:30", "09:30"]],
    ["as digits", "CollectDt,CollectTm", ["0830", "930"]],
    ["side by side", "Entnahme,Uhr", ["8:30:00 AM", "9:30:00 AM"]],
  ])("are joined where they are %s", async (_, header, clocks) => {
    const { valuesOf, notices } = await draftAndRead(
      { "stays.csv": stays, "labs.csv": labs(header, clocks) },
      "death",
    );
    expect([valuesOf("lactate"), notices]).toEqual([lactate, []]);
  });

  it("give way to a column that has both", async () => {
    const both = table("patient,chartdate,charttime,test,value", (i) => [
      [id(i), date(i), `${date(i)} 10:00`, "lactate", i],
    ]);
    const { config } = await draftAndRead({ "stays.csv": stays, "labs.csv": both }, "death");
    expect(config.sources[0].fields.time).toBe("charttime");
  });

  it("bring a note where the time is seconds since midnight", async () => {
    const { notices } = await draftText(
      { "stays.csv": stays, "labs.csv": labs("lab_date,lab_time", [36000, 46800]) },
      "death",
    );
    expect(notices).toEqual([expect.stringMatching(/without its time of day.*lab_time/)]);
  });

  it("are not joined where the time is a duration", async () => {
    const surgery = table("patient,surgery_date,surgery_time,y", (i) => [[id(i), date(i), 100 + i, i / 7]]);
    expect((await draftAndRead({ "surgery.csv": surgery }, "y")).valuesOf("surgery_time")[3]).toBe(103);
  });
});

describe("times that are offsets from admission", () => {
  const labs = (column, scale) =>
    table(`patient,${column},labname,labresult`, (i) => [
      [id(i), 30 * scale, "creatinine", i + 0.5],
      [id(i), -2 * scale, "creatinine", 1],
      [id(i), 0, "sodium", 130 + i],
      ...[40, 50, 60, 70, 80, 90, 95, 96, 97, 98, 99, 100].map((hour) => [
        id(i),
        hour * scale,
        "sodium",
        140,
      ]),
    ]);

  it.each([
    ["labresultoffset", 60, "minutes"],
    ["hours_since_admission", 1, "hours"],
    ["time_ms", 3_600_000, "milliseconds"],
  ])("are drafted from %s, with a note", async (column, scale, timeUnit) => {
    const { config, valuesOf, notices } = await draftAndRead(
      { "labs.csv": labs(column, scale) },
      "creatinine",
    );
    expect(config.sources[0]).toMatchObject({ timeUnit, fields: { time: column } });
    expect([valuesOf("creatinine"), notices]).toEqual([lactate, [expect.stringContaining("timeUnit")]]);
  });

  it("leave timeUnit open where no name gives it, though most are as large as epoch seconds", async () => {
    const { text, notices } = await draftText({ "labs.csv": labs("measuredat", 3_600_000) }, "creatinine");
    expect(text).toContain("timeUnit: CHOOSE_ONE");
    expect(notices).toEqual([expect.stringContaining("Set timeUnit")]);
  });
});

describe("a time of issue", () => {
  const draft = (column, issued) => {
    const labs = table(`patient,collected,${column},test,value`, (i) => [
      [id(i), `${date(i)} 10:00`, issued(i), "lactate", i + 0.5],
    ]);
    return draftAndRead({ "stays.csv": stays, "labs.csv": labs }, "death");
  };

  it.each(["storetime", "RESULT_DATE", "recorded_at"])("is mapped from %s", async (column) => {
    const { config } = await draft(column, (i) => `${date(i + 1)} 07:00`);
    expect(config.sources[0].fields).toMatchObject({ time: "collected", issued: column });
    expect(config.sources[0].knownAt).toBeUndefined();
  });

  it("is not mapped where it comes before the event", async () => {
    expect(
      (await draft("verified", (i) => `${date(i - 1)} 07:00`)).config.sources[0].fields.issued,
    ).toBeUndefined();
  });

  it.each([
    ["reported", () => `${date(200)} 03:00`],
    ["last_updated", (i) => `${date(i + 9)} 03:00`],
  ])("only orders versions where %s is that of an export or an edit", async (column, issued) => {
    const { config, valuesOf } = await draft(column, issued);
    expect(config.sources[0]).toMatchObject({ knownAt: "time", fields: { issued: column } });
    expect(valuesOf("lactate")).toEqual(lactate);
  });
});
