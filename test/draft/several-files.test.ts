import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { draftConfig, filesToDraft } from "../../src/draft/draft.js";
import { folderOf, readPaths } from "../files/reading.js";

const day = (days, hour = 8) =>
  new Date(Date.UTC(2024, 0, 1 + days, hour)).toISOString().slice(0, 16).replace("T", " ");
const table = (header, rows) => [header, ...rows.map((cells) => cells.join(","))].join("\n");
const people = Array.from({ length: 30 }, (_, i) => i);
const id = (i) => `MARKER${i}`;
/** Every third patient is back after ten days, and every tenth dies in their second week. */
const stays = people.flatMap((i) =>
  (i % 3 === 1 ? [0, 14] : [0]).map((start) => ({ i, key: 5000 + 100 * i + start, start: i + start })),
);

const HEADERS = {
  english: {
    stays: "visit_no,mrn,left_at,arrived_at,ward,length_of_stay",
    labs: "mrn,visit_no,collected,test_code,result,units",
    people: "mrn,full_name,dob,sex,date_of_death",
  },
  german: {
    stays: "fall,pnr,ende_am,beginn_am,station,length_of_stay",
    labs: "pnr,fall,entnahme,test_code,result,units",
    people: "pnr,full_name,dob,geschlecht,date_of_death",
  },
};

function hospital(language = "english") {
  const headers = HEADERS[language];
  const stayHeader =
    language === "english" ? headers.stays : headers.stays.replace("ende_am,beginn_am", "beginn_am,ende_am");
  const ends = ({ start }) =>
    language === "english" ? [day(start + 4), day(start)] : [day(start), day(start + 4)];
  return {
    "Stays 2024.csv": table(
      stayHeader,
      stays.map((stay) => [
        stay.key,
        id(stay.i),
        ...ends(stay),
        ["east", "west"][stay.i % 2],
        4 + (stay.i % 2),
      ]),
    ),
    "labs.csv": table(
      headers.labs,
      stays.flatMap(({ i, key, start }) => [
        [id(i), i % 5 ? key : "", day(start, 12), 101, 100 + i, "mg/dL"],
        [id(i), key, day(start + 3), 101, 200 + i, "mg/dL"],
        [id(i), key, day(start, 12), 102, 10 + i, "mg/dL"],
      ]),
    ),
    "people.csv": table(
      headers.people,
      people.map((i) => [id(i), `MARKER ${i}`, "1974-01-01", "FM"[i % 2], i % 10 ? "" : day(i + 9)]),
    ),
    "tests.csv": "test_code,description,specimen\n101,Glucose,Blood\n102,Glucose,Urine\n103,Urea,Blood",
  };
}

async function draft(files, outcome) {
  const folder = folderOf(files);
  const notices = [];
  const text = await draftConfig(filesToDraft([folder]), {
    outcome,
    now: Date.UTC(2025, 0),
    onNotice: (notice) => notices.push(notice),
  });
  expect(text).not.toContain("MARKER");
  const config = parseConfig(text.replace("CHOOSE_ONE", "glucose"), { env: {} });
  const { rows, letters, rejected } = await readPaths([folder], config);
  expect([letters, rejected]).toEqual([[], []]);
  return { text, config, notices, rows, rowsOf: (i) => rows.filter(({ patient }) => patient === id(i)) };
}

describe("a hospital's tables", () => {
  it.each(["english", "german"])("give a readmission cohort under %s names", async (language) => {
    const { config, rows, rowsOf } = await draft(hospital(language), "readmission");
    expect(
      config.sources.map(({ topic, format, timeless, fields }) => [
        topic,
        format,
        timeless,
        fields.encounter !== undefined,
      ]),
    ).toEqual([
      ["Stays", "record", false, true],
      ["labs", "result", false, true],
      ["people", "record", true, false],
    ]);
    expect([config.anchor, config.cohorts[0].outcome, config.cohorts[0].model.family]).toEqual([
      "discharge",
      "admission",
      "logistic",
    ]);
    expect(rows).toHaveLength(stays.length);
    expect(rows.filter(({ outcomes }) => outcomes.all.value === 1)).toHaveLength(10);
    expect(rowsOf(1).map(({ values }) => values)).toMatchObject([
      { glucose: 201, glucose_urine: 11, stays_in_year: 1, age: expect.closeTo(50, 1), length_of_stay: 5 },
      { stays_in_year: 2 },
    ]);
  });

  it("give a forecast of death from what the first day knows", async () => {
    const { config, rows, rowsOf, text } = await draft(hospital(), "death");
    expect(config.anchor).toBe("admission");
    expect(config.cohorts[0].covariates.toSorted()).toEqual([
      "age",
      "glucose",
      "glucose_urine",
      "sex",
      "stays_in_year",
      "ward",
    ]);
    expect(text).toMatch(/# length_of_stay: .* known only after/);
    expect(rows.filter(({ outcomes }) => outcomes.all.value === 1).map(({ patient }) => patient)).toEqual(
      [0, 10, 20].map(id),
    );
    expect(rowsOf(5)[0].values).toMatchObject({ glucose: 105, sex: "M" });
  });

  it("take nobody who died on the day of admission for a survivor", async () => {
    const { rowsOf } = await draft(
      {
        "stays.csv": table(
          "mrn,stay_id,admitted,discharged,death_time,score",
          people.map((i) => [id(i), 900 + i, day(i), day(i, 20), i === 1 ? day(i, 20) : "", i % 7]),
        ),
        "people.csv": table(
          "mrn,dod",
          people.map((i) => [id(i), i === 1 || i === 2 ? day(i === 1 ? 1 : 9).slice(0, 10) : ""]),
        ),
      },
      "death",
    );
    expect([1, 2].map((i) => rowsOf(i)[0].outcomes.all)).toMatchObject([
      { state: expect.stringMatching(/^early/) },
      { value: 1 },
    ]);
  });

  it("give markers and an anchor with no outcome, and advice on one", async () => {
    const { config, notices } = await draft(hospital(), undefined);
    expect(
      config.variables
        .filter(({ marker }) => marker)
        .map(({ name, at }) => [name, at])
        .sort(),
    ).toEqual([
      ["admission", "arrived_at"],
      ["death", "date_of_death"],
      ["discharge", "left_at"],
    ]);
    expect([config.anchor, notices]).toEqual([
      "admission",
      [expect.stringContaining("--outcome readmission")],
    ]);
  });

  it("take diagnoses as events, and name a table that cannot be used", async () => {
    const diagnoses = table(
      "mrn,recorded,icd10,description",
      people.map((i) => [id(i), day(i - 100), ...(i % 2 ? ["E11", "Diabetes"] : ["I10", "Hypertension"])]),
    );
    const undated = table(
      "mrn,drug",
      [...people, ...people].map((i) => [id(i), "aspirin"]),
    );
    const { rowsOf, notices } = await draft(
      { ...hospital(), "diagnoses.csv": diagnoses, "drugs.csv": undated },
      "death",
    );
    expect(rowsOf(3)[0].values).toMatchObject({ diabetes: 1, hypertension: 0 });
    expect(notices).toEqual([
      expect.stringMatching(/Passed over: .*drugs.csv. No column holds an event time/),
    ]);
  });

  it("take no label from a list of people whose numbers are also codes", async () => {
    const { "tests.csv": _, ...files } = hospital();
    const folder = folderOf({ ...files, "doctors.csv": "id,name\n101,MARKER\n102,MARKER Jr" });
    const text = await draftConfig(filesToDraft([folder]), { outcome: "death", now: 0 });
    expect(text).not.toMatch(/marker_jr|^ +marker:/im);
    expect(text).toContain("code_101");
  });
});

it("takes a code that is always 1 for an event, and one that is also 0 for an answer", async () => {
  const results = (rows) => table("patient,time,code,value", rows);
  const files = (dead) => ({
    "stays.csv": results(people.flatMap((i) => [[id(i), day(i), "admission", 1], ...dead(i)])),
    "events.csv": results(people.map((i) => [id(i), day(i, 9), "HR", 60 + i])),
  });
  const events = await draft(
    files((i) => (i % 10 ? [] : [[id(i), day(i + 2), "death", 1]])),
    "death",
  );
  expect([events.config.sources.length, events.config.anchor, events.config.cohorts[0].followUp.to]).toEqual([
    1,
    "admission",
    30 * 86_400_000,
  ]);
  const answers = await draft(
    files((i) => [[id(i), day(i + 2), "death", Number(i % 10 === 0)]]),
    "death",
  );
  expect(answers.rows.filter(({ values }) => values.death === 1)).toHaveLength(3);
  expect(answers.config.cohorts[0]).toMatchObject({ model: { family: "logistic" } });
});

it("names OMOP's concepts from CONCEPT, and passes over its other tables", async () => {
  const { config, rowsOf, notices } = await draft(
    {
      "MEASUREMENT.csv": table(
        "person_id,measurement_concept_id,measurement_date,value_as_number,unit_concept_id",
        people.flatMap((i) => [
          [id(i), 3025315, day(i), 60 + i, 9529],
          [id(i), 3027018, day(i), 90 - i, 8541],
        ]),
      ),
      "PERSON.csv": table(
        "person_id,gender_concept_id,year_of_birth",
        people.map((i) => [id(i), [8507, 8532][i % 2], 1974]),
      ),
      "CONCEPT.csv":
        "concept_id\tconcept_name\tdomain_id\tconcept_code\n3025315\tBody weight\tMeasurement\t29463-7\n3027018\tHeart rate\tMeasurement\t3025315",
      "PROVIDER.csv": "provider_id,provider_name\n3025315,MARKER",
    },
    "heart_rate",
  );
  expect(config.sources).toMatchObject([{ format: "omop" }]);
  expect(rowsOf(1)[0].values).toMatchObject({ body_weight: 61, heart_rate: 89, sex: "female" });
  expect(notices).toEqual([expect.stringContaining("PROVIDER.csv")]);
});

describe("limits", () => {
  const names = (count) => Array.from({ length: count }, (_, at) => `x${at}`);
  const wide = (count) =>
    table(
      ["patient", "time", ...names(count)],
      people.slice(0, 3).map((i) => [id(i), day(i), ...names(count).map((_, at) => i + at)]),
    );

  it.each([
    ["a.csv", wide(9_999), "over 10000 columns"],
    [
      "a.json",
      JSON.stringify(Object.fromEntries(names(10_001).map((name) => [name, 1]))),
      "over 10000 fields",
    ],
  ])("refuses %s with too many columns", async (name, content, message) => {
    await expect(draft({ [name]: content }, "x1")).rejects.toThrow(message);
  });

  it("drafts no more variables than a configuration may have", async () => {
    const { config } = await draft({ "a.csv": wide(9_998) }, "x9997");
    expect([config.variables.length, config.cohorts[0].outcome]).toEqual([495, "x9997"]);
  });
});
