// The reference configurations on real patients, against pandas. PATIENTS=8000 takes all of PhysioNet.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { jsonLines, scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { hasPython, python } from "../support/python.js";

const PATIENTS = Number(process.env.PATIENTS ?? 400);
const canRun = hasSharedData() && hasPython("pandas, sklearn");
const peer = (name, args) =>
  python(readFileSync(fileURLToPath(new URL(name, import.meta.url)), "utf8"), args);
const lastUpdate = (out, name) =>
  jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8")).findLast(({ cohort }) => cohort === name);

it.runIf(canRun)("MIMIC's three tables give pandas' rows, and its readmissions", () => {
  const folder = sharedPath("data/mimic-iv-demo");
  const files = ["admissions", "patients", "labevents"].map((name) => `${name}=${folder}/${name}.csv.gz`);
  const args = [...files, "--config", sharedPath("configs/mimic-readmission.yaml")];
  const rows = jsonLines(sprime(["inspect", ...args]).stdout).map(
    ({ patient, encounter, time, values, outcomes }) => [
      `${patient}/${encounter}`,
      { time, values, readmitted: outcomes.readmitted.value ?? 0 },
    ],
  );
  expect(rows).toHaveLength(275);
  expect(Object.fromEntries(rows)).toEqual(peer("mimic.py", [folder]));
  const out = scratchFolder();
  expect(sprime(["replay", ...args, "--out", out]).status).toBe(0);
  expect(lastUpdate(out, "readmitted")).toMatchObject({ family: "logistic", patients: 260, events: 53 });
});

describe.runIf(canRun)("PhysioNet's single results", { timeout: 900_000 }, () => {
  let lines = [];

  // Patients from all through the year, so that windows move.
  beforeAll(() => {
    const read = (name) => readFileSync(sharedPath(`data/physionet2012/${name}`));
    const texts = [
      read("stays.csv"),
      gunzipSync(read("events.csv.gz")),
      gunzipSync(read("events-set-b.csv.gz")),
    ];
    const isKept = (line) => Number.parseInt(line, 10) % (8000 / PATIENTS) === 0;
    lines = [
      "patient,time,code,value",
      ...texts.flatMap((text) => text.toString().split("\n").filter(isKept)),
    ];
  });

  function sample() {
    const out = scratchFolder();
    writeFileSync(join(out, "sample.csv"), lines.join("\n"));
    return { out, file: join(out, "sample.csv") };
  }

  it("are summarised as pandas does it, once a repeat at one time counts as a correction", () => {
    const { out, file } = sample();
    const config = sharedPath("configs/physionet-challenge.yaml");
    writeFileSync(join(out, "rows.jsonl"), sprime(["inspect", file, "--config", config]).stdout);
    const { variables } = loadConfig(config);
    const described = variables.map((variable) => ({ ...variable, from: variables[variable.reads].from }));
    const found = peer("physionet.py", [
      "summaries",
      JSON.stringify(described),
      join(out, "rows.jsonl"),
      file,
    ]);
    console.log(found);
    expect(found.cells).toBeGreaterThan(150 * PATIENTS);
    expect(found.differWithoutRepeats).toBe(0);
  });

  it("give the episodes, outcomes and scores that pandas and scikit-learn work out", () => {
    const { out, file } = sample();
    const config = readFileSync(sharedPath("configs/physionet-mortality.yaml"), "utf8");
    const scaled = config.replaceAll("minPatients: 500", "minPatients: 100").replaceAll("14d", "60d");
    writeFileSync(join(out, "c.yaml"), PATIENTS < 8000 ? scaled : config);
    expect(sprime(["replay", file, "--config", join(out, "c.yaml"), "--out", out]).status).toBe(0);
    const found = peer("physionet.py", ["cohorts", "[]", out, file]);
    console.log(JSON.stringify(found));
    for (const [cohort, { patients, withOutcome, events, wrongOutcomes, validation }] of Object.entries(
      found,
    )) {
      const scores = Object.entries(validation).map(([name, value]) => [name, expect.closeTo(value, 4)]);
      expect(lastUpdate(out, cohort)).toMatchObject({
        patients,
        withOutcome,
        events,
        validation: Object.fromEntries(scores),
      });
      expect(wrongOutcomes).toBe(0);
    }
  });
});
