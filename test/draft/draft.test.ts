import { once } from "node:events";
import { readdirSync } from "node:fs";
import avro from "avsc";
import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { draftConfig, filesToDraft } from "../../src/draft/draft.js";
import { bundle, loinc, observation, patient } from "../formats/fhir/resources.js";
import { obx, oru } from "../formats/hl7v2/messages.js";
import { assembled, scratchFile } from "../support/assembled.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

const DAY = 86_400_000;
const now = Date.UTC(2025, 0);

const cohort = (count = 40, stepMs = DAY, start = Date.UTC(2024, 0)) =>
  Array.from({ length: count }, (_, i) => ({
    patient_id: `MARKER${i}`,
    admitted_at: new Date(start + i * stepMs).toISOString(),
    sodium: 130 + (i % 13),
    y: (i % 7) + 0.5,
  }));
const jsonl = (records) => records.map((record) => JSON.stringify(record)).join("\n");
const csv = (records, delimiter = ",") =>
  [Object.keys(records[0]), ...records.map(Object.values)]
    .map((cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(delimiter))
    .join("\n");
const withColumns = (more) => cohort().map((record, i) => ({ ...record, ...more(i) }));
const long = () =>
  cohort().flatMap(({ sodium, y, ...head }) => [
    { ...head, test: "Na", result: sodium, units: "mmol/L" },
    { ...head, test: "y", result: y, units: "" },
  ]);

async function draft(content, outcome = "y") {
  const path = scratchFile(content);
  const text = await draftConfig(filesToDraft([path]), { outcome, now });
  expect(text).not.toContain("MARKER");
  const config = parseConfig(text, { env: {} });
  const variables = Object.fromEntries(config.variables.map((variable) => [variable.name, variable]));
  return { text, config, variables, ...(await assembled([path], config)) };
}

async function avroContainer(records) {
  const fields = [
    { name: "patient_id", type: "string" },
    { name: "admitted_at", type: { type: "long", logicalType: "timestamp-millis" } },
    { name: "sodium", type: ["null", "double"] },
    { name: "y", type: "double" },
  ];
  const encoder = new avro.streams.BlockEncoder({ type: "record", name: "Row", fields });
  const chunks = [];
  encoder.on("data", (chunk) => chunks.push(chunk));
  for (const record of records) encoder.write({ ...record, admitted_at: Date.parse(record.admitted_at) });
  await once(encoder.end(), "end");
  return Buffer.concat(chunks);
}

describe("formats", () => {
  const change = (after) => ({ op: "c", before: null, after, source: { ts_ms: now } });

  it.each([
    ["wide CSV", "record", () => csv(cohort())],
    ["long CSV", "result", () => csv(long())],
    [
      "long CSV with other names",
      "result",
      () => csv(long()).replace(/.*/, "Fall,Zeitpunkt,Analyt,Wert,Einheit"),
    ],
    ["semicolons and decimal commas", "record", () => csv(cohort(), ";").replaceAll('.5"', ',5"')],
    [
      "a spreadsheet's serial dates",
      "record",
      () => csv(cohort()).replace(/2024-[^"]*/g, (time) => Date.parse(time) / DAY + 25_569),
    ],
    ["a JSON array", "record", () => JSON.stringify(cohort())],
    [
      "nested JSON Lines",
      "record",
      () =>
        jsonl(
          cohort().map(({ patient_id, admitted_at, sodium, y }) => ({
            patient: { id: patient_id },
            ts: Date.parse(admitted_at),
            labs: { sodium: { value: sodium, unit: "mmol/L" } },
            y: { double: y },
          })),
        ),
    ],
    ["Avro", "record", () => avroContainer(cohort())],
    [
      "Debezium",
      "record",
      () =>
        jsonl(
          cohort().map((record) => change({ ...record, admitted_at: Date.parse(record.admitted_at) * 1000 })),
        ),
    ],
    [
      "Debezium with dates",
      "record",
      () =>
        jsonl(
          cohort().map(({ admitted_at, ...rest }) =>
            change({ ...rest, visit_date: Date.parse(admitted_at) / DAY }),
          ),
        ),
    ],
    [
      "FHIR",
      "fhir",
      () =>
        jsonl(
          long().map(({ patient_id, admitted_at, test, result }) =>
            bundle([
              patient({ id: patient_id }),
              observation({
                id: `${patient_id}-${test}`,
                subject: { reference: `Patient/${patient_id}` },
                effectiveDateTime: admitted_at,
                code: loinc(test),
                valueQuantity: { value: result },
              }),
            ]),
          ),
        ),
    ],
    [
      "HL7",
      "hl7v2",
      () =>
        long()
          .map(({ patient_id, admitted_at, test, result, units }) =>
            oru([obx({ 3: test, 5: result, 6: units })], {
              pid: { 3: patient_id },
              obr: { 7: admitted_at.slice(0, 10).replaceAll("-", "") },
            }),
          )
          .join(""),
    ],
  ])("drafts for %s a configuration that reads every value", async (_, format, write) => {
    const { config, rows, deadLetters, rejected } = await draft(await write());
    expect([config.sources[0].format, config.cohorts[0].outcome, deadLetters, rejected]).toEqual([
      format,
      "y",
      [],
      [],
    ]);
    expect(rows.map(({ patient: id, time, values }) => [id, time, ...Object.values(values)])).toEqual(
      cohort().map(Object.values),
    );
  });
});

describe("variables", () => {
  it("finds levels, flags, units, placeholders and an age", async () => {
    const { variables, rows } = await draft(
      csv(
        withColumns((i) => ({
          ward: ["east", "west", "West ", "west"][i % 4],
          unit_type: i % 3,
          smoker: i % 2 ? "yes" : "no",
          "Weight (kg)": i % 5 ? 60 + i : -1,
          crp: i ? i : 9999,
          balance: (i % 5) - 3,
          dob: "1974-01-01",
        })),
      ),
    );
    expect(variables).toMatchObject({
      ward: { levels: ["west", "east"] },
      unit_type: { levels: ["0", "1", "2"] },
      "Weight (kg)": { unit: "kg" },
    });
    expect(variables.balance.range).toBeUndefined();
    expect(rows[0].values).toEqual({
      age: expect.closeTo(50, 1),
      sodium: 130,
      y: 0.5,
      ward: "east",
      unit_type: "0",
      smoker: 0,
      balance: -3,
    });
  });

  it("neither prints nor models what points to a person", async () => {
    const { variables } = await draft(
      csv(
        withColumns((i) => ({
          surname: `MARKER-${i % 2}`,
          twin: `MARKER${i % 2}`,
          remark: `MARKER seen ${i}`,
          ward: i ? ["a1", "b1"][i % 2] : "MARKER's room",
          insurance: 40_000_000 + i,
          order_id: i,
        })),
      ),
    );
    expect(Object.keys(variables)).toEqual(["sodium", "y", "ward"]);
  });

  it("leaves out a column whose units another column varies", async () => {
    const { text } = await draft(
      csv(withColumns((i) => ({ urea: i, urea_unit: i % 2 ? "mg/dL" : "mmol/L" }))),
    );
    expect(text).toMatch(/Left out as in mixed units.*: urea$/m);
  });

  it("keeps odd names and levels as text", async () => {
    const names = [
      "a: b",
      "# c",
      "null",
      "007",
      "*x",
      "$".concat("{HOME}"),
      'say "hi"',
      "two\nlines",
      "größe",
      "[x]",
      "constructor",
      "a.b",
      "\u001b[31m",
      "<<x",
    ];
    const { variables, rows, text } = await draft(
      csv(
        withColumns((i) => ({ ...Object.fromEntries(names.map((name) => [name, i])), kind: names[i % 6] })),
      ),
    );
    expect(Object.keys(rows[1].values)).toEqual(expect.arrayContaining(names));
    expect(variables.kind.levels).toEqual(expect.arrayContaining(["a: b", "# c", "007", "*x", names[5]]));
    expect(text).not.toContain("\u001b");
  });

  it.each([
    ["sodim", /no column or code sodim; did you mean sodium/],
    ["ward", /must hold numbers/],
    ["patient_id", /no column or code/],
  ])("refuses the outcome %s", async (outcome, message) => {
    await expect(draft(csv(withColumns((i) => ({ ward: ["a", "b", "c"][i % 3] }))), outcome)).rejects.toThrow(
      message,
    );
  });
});

describe("time", () => {
  it("suits the window and the schedule to the span", async () => {
    const cohortOf = async (...args) => (await draft(csv(cohort(...args)))).config.cohorts[0];
    expect(await cohortOf(2000, DAY / 6)).toMatchObject({
      window: { type: "sliding", size: 90 * DAY },
      refit: { every: 7 * DAY },
      minPatients: 100,
    });
    expect(await cohortOf(2000, 60_000)).toMatchObject({
      window: { type: "sliding", size: DAY },
      refit: { every: DAY / 24 },
    });
    expect(await cohortOf(40)).toMatchObject({ window: { type: "cumulative" }, minPatients: 10 });
  });

  it("turns the future tolerance off for shifted dates, and not for one typing error", async () => {
    const shifted = await draft(csv(cohort(40, DAY, Date.UTC(2150, 0))));
    expect([shifted.config.futureTolerance, shifted.rows.length]).toEqual([null, 40]);
    const mistyped = await draft(csv(cohort(200)).replace("2024-", "2204-"));
    expect(mistyped.deadLetters).toEqual([expect.stringMatching(/^future_time/)]);
  });

  it("states the date order that the sample shows, and asks where it shows none", async () => {
    const dayFirst = (records) => csv(records).replace(/(\d{4})-(\d\d)-(\d\d)T[^"]*/g, "$3/$2/$1");
    expect((await draft(dayFirst(cohort()))).config.sources[0].dateOrder).toBe("dmy");
    await expect(draft(dayFirst(cohort(10)))).rejects.toThrow(/:\d+: sources.0.dateOrder/);
  });
});

it.each([
  ["", /empty/],
  ["patient,time,y\n", /no rows/],
  ["MARKER1,2024-01-01,1\nMARKER2,2024-01-02,2\n", /no header row/],
  ["patient,x,y\nMARKER1,1,2\n", /event time/],
  ["time,x,y\n2024-01-01,1.5,2.5\n", /patient's identifier/],
  ["patient,time,y\nMARKER1,2024-01-01,2\n", /covariate/],
  [oru(undefined, { pid: { 3: "" } }), /PID-3/],
])("names what %j lacks", async (content, message) => {
  const error = await draft(content).catch((thrown) => thrown);
  expect([error.name, error.message]).toEqual(["SprimeError", expect.stringMatching(message)]);
  expect(error.message).not.toContain("MARKER");
});

it.runIf(hasSharedData())(
  "drafts for each public message a configuration that reads it, or names the cause",
  async () => {
    let drafted = 0;
    for (const folder of ["fhir", "hl7v2"].map((name) => sharedPath(`data/messages/${name}/`))) {
      for (const name of readdirSync(folder).filter((file) => !file.endsWith(".txt"))) {
        const text = await draftConfig(filesToDraft([folder + name]), { outcome: undefined, now }).catch(
          (error) => error,
        );
        if (text.name === "SprimeError") continue;
        const config = parseConfig(
          text.replace("CHOOSE_ONE", "y").replace("variables:", "variables:\n  y: {}"),
        );
        const { rows, deadLetters, rejected } = await assembled([folder + name], config);
        expect([name, deadLetters, rejected]).toEqual([name, [], []]);
        expect(rows.filter((row) => text.includes(row.patient))).toEqual([]);
        drafted++;
      }
    }
    expect(drafted).toBe(22);
  },
);

describe("dates with a two-digit year", () => {
  const dated = (spell) => csv(withColumns((i) => ({ admitted_at: spell(1 + (i % 28)) })));

  it("are settled where the day stands second", async () => {
    const { config, rows } = await draft(dated((day) => `3/${day}/24`));
    expect([config.sources[0].dateOrder, rows.length]).toEqual(["mdy", 40]);
  });

  it("are left for the user to settle where the year may stand first", async () => {
    const path = scratchFile(dated((day) => `${String(day).padStart(2, "0")}.03.24`));
    expect(await draftConfig(filesToDraft([path]), { outcome: "y", now })).toContain("dateOrder: CHOOSE_ONE");
  });
});
