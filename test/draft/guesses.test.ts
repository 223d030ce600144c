import { describe, expect, it } from "vitest";
import { date, draftAndRead, draftText, id, people, table } from "./drafting.js";

describe("a result's identifier", () => {
  const labs = (header, cells, first = 0) =>
    table(`patient,time,test,${header}`, (i) => [
      [id(i + first), `${date(i)} 10:00`, "sodium", ...cells(2 * i, 130 + (i % 4))],
      [id(i + first), `${date(i)} 10:00`, "y", ...cells(2 * i + 1, i + 0.5)],
    ]);

  it.each([
    ["a value named like one", "RESULT_NUM", (_, value) => [value], undefined],
    [
      "a number that starts again for each patient",
      "result_no,value",
      (row, value) => [row % 2, value],
      undefined,
    ],
    [
      "a row's number named like a value",
      "result_num,result_value",
      (row, value) => [row, value],
      "result_num",
    ],
  ])("is checked against the data, for %s", async (_, header, cells, mapped) => {
    const { config, valuesOf } = await draftAndRead({ "labs.csv": labs(header, cells) }, "y");
    expect(config.sources[0].fields.id).toBe(mapped);
    expect(valuesOf("sodium")).toEqual(people.map((i) => 130 + (i % 4)));
  });

  it("is not mapped where each file numbers its rows from the start", async () => {
    const part = (first) => labs("result_id,value", (row, value) => [row, value], first);
    const { config, notices, rows } = await draftAndRead(
      { "labs-1.csv": part(0), "labs-2.csv": part(100) },
      "y",
    );
    expect([config.sources[0].fields.id, rows.length]).toEqual([undefined, 60]);
    expect(notices).toEqual([expect.stringMatching(/result_id.*two patients/)]);
  });

  it("comes with the comparator of PCORnet", async () => {
    const { config } = await draftAndRead(
      { "labs.csv": labs("RESULT_MODIFIER,RESULT_NUM", (row, value) => [row % 9 ? "EQ" : "LT", value]) },
      "y",
    );
    expect(config.sources[0].fields.comparator).toBe("RESULT_MODIFIER");
  });
});

describe("a table of stays and clinic visits", () => {
  /** Everyone is at the clinic twice after their stay, and every third is admitted again. */
  const visits = (column, stay, other) =>
    table(`encounter_id,patient,start,stop,${column},age`, (i) =>
      [[0, stay], [8, other], [9, other], ...(i % 3 === 0 ? [[15, stay]] : [])].map(([day, kind]) => [
        `e${i}-${day}`,
        id(i),
        `${date(i + day)} 08:00`,
        `${date(i + day + (kind === stay && day % 15 === 0 ? 3 : 0))} 09:00`,
        kind,
        40 + i,
      ]),
    );

  it.each([
    ["ENCOUNTERCLASS", "inpatient", "wellness"],
    ["ENC_TYPE", "IP", "AV"],
    ["fallart", "Stationär", "Ambulant"],
    ["where", "Hospital Inpatient", "Outpatient Clinic"],
  ])("gives only the stays as admissions, by %s", async (column, stay, other) => {
    const { rows, notices } = await draftAndRead(
      { "visits.csv": visits(column, stay, other) },
      "readmission",
    );
    expect([rows.length, rows.filter(({ outcomes }) => outcomes.all.value === 1).length, notices]).toEqual([
      40,
      10,
      [],
    ]);
  });

  it("brings a note where its classes are not known", async () => {
    const { notices } = await draftText({ "visits.csv": visits("kind", "K1", "K2") }, "readmission");
    expect(notices).toEqual([expect.stringMatching(/clinic visits.*fields.class/)]);
  });
});

describe("a MEDS data set", () => {
  const events = table("subject_id,time,code,numeric_value", (i) =>
    [
      ["", `GENDER//${"FM"[i % 2]}`, ""],
      ["", "HEIGHT", 150 + i],
      ["1974-01-01 00:00:00", "MEDS_BIRTH", ""],
      [`${date(i)} 08:00`, `HOSPITAL_ADMISSION//${i % 2 ? "URGENT" : "ELECTIVE"}`, ""],
      [`${date(i)} 10:00`, "LAB//50912//mg/dL", 1 + i / 10],
      ...(i % 3 === 0 ? [[`${date(i)} 11:00`, "DIAGNOSIS//ICD//10//E11", ""]] : []),
      ...(i % 5 === 0 ? [[`${date(i + 3)} 11:00`, "MEDS_DEATH", ""]] : []),
    ].map((cells) => [id(i), ...cells]),
  );
  const splits = table("subject_id,split", (i) => [[id(i), i % 4 ? "train" : "held_out"]]);

  it.each(["metadata/subject_splits.csv", "partition.csv"])(
    "gives everyone an age and a sex, and %s no covariate",
    async (name) => {
      const { config, valuesOf, rows } = await draftAndRead(
        { "data/train/0.csv": events, [name]: splits },
        "MEDS_DEATH",
      );
      expect(config.cohorts[0].covariates).toEqual([
        "age",
        "gender",
        "HEIGHT",
        "lab_50912_mg_dl",
        "diagnosis_icd_10_e11",
      ]);
      expect(valuesOf("gender")).toEqual(people.map((i) => "FM"[i % 2]));
      expect(valuesOf("age").map(Math.round)).toEqual(people.map(() => 50));
      expect(valuesOf("diagnosis_icd_10_e11")).toEqual(people.map((i) => Number(i % 3 === 0)));
      expect(rows[0].time).toBe("2024-01-01T08:00:00.000Z");
    },
  );
});
