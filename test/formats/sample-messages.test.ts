import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assembled, configOf, scratchFile } from "../support/assembled.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { obx, oru } from "./hl7v2/messages.js";

const near = (value) => expect.closeTo(value, 2);
const person = { age: { from: ["birthDate"] }, sex: { levels: ["F", "M"] } };
const pathOf = (name) => sharedPath(`data/messages/${name.endsWith(".hl7") ? "hl7v2" : "fhir"}/${name}`);
const read = (names, variables, rest = {}) =>
  assembled(
    names.map(pathOf),
    configOf({ format: names[0].endsWith(".hl7") ? "hl7v2" : "fhir" }, variables, rest),
  );

const glucose = { glucose: { from: ["15074-8", "1554-5"], unit: "mg/dL" } };
const pressure = {
  systolic: { from: ["8480-6"], unit: "mmHg" },
  diastolic: { from: ["8462-4"], unit: "mmHg" },
};
const blood = {
  erythrocytes: { from: ["11273-0", "26453-1"], unit: "10*12/L", take: "first" },
  leukocytes: { from: ["11156-7", "26464-8"], unit: "K/uL" },
  platelets: { from: ["11125-2", "26515-7"], unit: "K/uL" },
  hematocrit: { from: ["20570-8"], unit: "%" },
};
const final = [
  [
    "10006579",
    "2014-10-06T01:30:00.000Z",
    { erythrocytes: 4.08, leukocytes: 8.2, platelets: 220, hematocrit: 39.7 },
  ],
];

/** Files, variables, and the patient, time and values of each row. */
const ROWS = [
  [
    ["Observation-f001.json", "Patient-f001.json"],
    { ...glucose, ...person },
    [["f001", "2013-04-02T08:30:10.000Z", { glucose: near(113.5), age: near(68.37), sex: "M" }]],
  ],
  [["Observation-unsat.json", "Observation-f001.json"], glucose, []],
  [["Observation-f202.json"], { temperature: { from: ["8310-5"] } }, []],
  [
    ["Observation-f204.json"],
    { creatinine: { from: ["20005"], unit: "mg/dL" } },
    [["f201", "2013-04-04T13:34:00.000Z", { creatinine: near(1.38) }]],
  ],
  [
    ["Observation-f205.json"],
    { bound: { from: ["48643-1"], censored: "missing" }, egfr: { from: ["48642-3"], unit: "mL/min/1.73m2" } },
    [["f201", "2013-04-04T13:34:00.000Z", { egfr: 60 }]],
  ],
  [
    ["Observation-blood-pressure.json"],
    pressure,
    [["example", "2012-09-17T00:00:00.000Z", { systolic: 107, diastolic: 60 }]],
  ],
  [
    ["Observation-blood-pressure-dar.json"],
    pressure,
    [["example", "2012-09-17T00:00:00.000Z", { systolic: 107 }]],
  ],
  [
    ["Observation-example.json"],
    { weight: { from: ["3141-9"], unit: "kg" } },
    [["example", "2016-03-28T00:00:00.000Z", { weight: near(83.91) }]],
  ],
  [
    ["Bundle-lipids.json"],
    { total: { from: ["35200-5"], unit: "mg/dL" }, ldl: { from: ["13457-7"], unit: "mmol/L" } },
    [["pat2", "2011-03-03T21:30:00.000Z", { total: near(243.59), ldl: 4.6 }]],
  ],
  [
    ["Bundle-ghp.json"],
    {
      hemoglobin: { from: ["718-7"], unit: "g/dL" },
      sodium: { from: ["2951-2"], unit: "mEq/L" },
      leukocytes: { from: ["6690-2"], unit: "K/uL" },
    },
    [["pat2", "2015-08-16T06:40:17.000Z", { hemoglobin: 17.6, sodium: 140, leukocytes: 4.6 }]],
  ],
  [
    ["synthea-patient-bundle.json"],
    { height: { from: ["8302-2"], unit: "m", take: "first" }, ...person },
    [
      [
        "31052ccc-7804-4268-b953-741322eed47e",
        expect.stringMatching(/^201/),
        { height: near(1.82), age: expect.any(Number), sex: "M" },
      ],
    ],
  ],
  [
    ["oru-preliminary.hl7"],
    blood,
    [["10006579", "2014-10-05T23:27:00.000Z", { erythrocytes: 4.06, platelets: 221, hematocrit: 40.1 }]],
  ],
  [["oru-preliminary.hl7", "oru-final.hl7"], blood, final],
  [["oru-final.hl7", "oru-preliminary.hl7"], blood, final],
  [
    ["oru-cbc.hl7"],
    { ...blood, anisocytosis: { from: ["38892-6"], levels: ["not detected", "260348001"] } },
    [
      [
        "PATID1234",
        "2011-01-03T22:34:28.000Z",
        { erythrocytes: 4.41, leukocytes: 105.6, platelets: 210, hematocrit: 41, anisocytosis: "260348001" },
      ],
    ],
  ],
  [
    ["oru-sn-glucose.hl7"],
    { ...glucose, ...person },
    [["555-44-4444", "2002-02-15T01:30:00.000Z", { glucose: 182, age: near(39.91), sex: "F" }]],
  ],
  [["oru-wrong-result.hl7"], { covid: { from: ["94558-4"], levels: ["Detected"] } }, []],
  [
    ["oru-escapes-utf8.hl7"],
    { weight: { from: ["8339-4"], unit: "kg" }, glycine: { from: ["47633-3"], unit: "nmol/L" } },
    [["12345678", "2024-10-15T03:43:04.000Z", { weight: 3, glycine: 500 }]],
  ],
  [
    ["adt-a01-crlf.hl7"],
    { admission: { marker: true }, ...person },
    [["PID1234", "2014-09-12T22:00:00.000Z", { admission: 1, age: near(34.61), sex: "F" }]],
  ],
  [
    ["oru-creatinine-series.hl7"],
    {
      creatinine: { from: ["tt-0003-01"], unit: "mg/dL", take: "mean" },
      egfr: { from: ["tt-0003-05"], unit: "mL/min" },
      oxygen: { from: ["tt-0005-03"], unit: "%" },
    },
    [
      ["2590157853", "2020-05-01T14:06:43.000Z", { creatinine: near(1.02) }],
      ["1076943130", "2020-05-08T13:06:44.000Z", { creatinine: near(0.976), egfr: 15 }],
      ["80205533", "2020-05-08T13:06:45.000Z", { oxygen: 28 }],
    ],
  ],
];
const WITH_NO_PATIENT = [
  "Observation-decimal.json",
  "oru-no-result.hl7",
  "oru-sn-comparator.hl7",
  "oru-sn-range.hl7",
];

describe.runIf(hasSharedData())("public sample messages", () => {
  it.each(ROWS)("%j", async (names, variables, expected) => {
    const { rows, deadLetters } = await read(names, variables);
    expect(deadLetters).toEqual([]);
    expect(rows.map(({ patient, time, values }) => [patient, time, values])).toEqual(expected);
  });

  it.each(WITH_NO_PATIENT)("%s is one dead letter", async (name) => {
    const { rows, deadLetters } = await read([name], glucose);
    expect(rows).toEqual([]);
    expect(deadLetters).toEqual([expect.stringMatching(/^no_patient: .*(PID-3|subject)/)]);
  });

  it("oru-batch-corrected.hl7 gives the coded values of its twenty patients", async () => {
    const { rows, deadLetters } = await read(["oru-batch-corrected.hl7"], {
      first: { from: ["95417-2"], levels: ["No", "Yes"] },
    });
    expect([rows.length, deadLetters]).toEqual([20, []]);
    expect(rows.find(({ patient }) => patient === "kc3oy").values).toEqual({ first: "No" });
  });

  it("adt-a40-merge.hl7 makes both of its merges", async () => {
    const results = ["56789", "569"].map((id) => oru([obx()], { pid: { 3: id } })).join("");
    const paths = [scratchFile(results), pathOf("adt-a40-merge.hl7")];
    const { rows } = await assembled(paths, configOf({ format: "hl7v2" }, { creatinine: {} }));
    expect(rows.map(({ patient }) => patient)).toEqual(["12345", "145"]);
  });

  it("counts the haemoglobin of oru-final.hl7, whose unit g/l-1 means nothing", async () => {
    const { rejected } = await read(["oru-final.hl7"], { hemoglobin: { unit: "g/L" } });
    expect(rejected).toEqual(["hemoglobin unknown_unit"]);
  });

  it("are all covered here", () => {
    const covered = [
      ...ROWS.flatMap(([names]) => names),
      ...WITH_NO_PATIENT,
      "oru-batch-corrected.hl7",
      "adt-a40-merge.hl7",
      "SOURCE.txt",
    ];
    const all = ["fhir", "hl7v2"].flatMap((folder) => readdirSync(sharedPath(`data/messages/${folder}`)));
    expect(all.filter((name) => !covered.includes(name))).toEqual([]);
  });
});
