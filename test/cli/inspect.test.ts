import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { saved } from "../files/reading.js";
import { jsonLines, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

const COHORT = "cohorts: {all: {outcome: creatinine, window: {type: cumulative}}}";
const LABS = `
name: labs
timezone: Europe/Berlin
sources: [{topic: labs, format: result}]
variables: {creatinine: {unit: mg/dL, range: [0.1, 25]}, urea: {}}
${COHORT}`;
const inspect = (files, config, options = {}) => sprime(["inspect", ...files, "--config", config], options);

describe("sprime inspect", () => {
  const results = [
    "p1,2024-03-01 10:00,creatinine,<0.2",
    "p1,2024-03-01,Na\x1b[2J,140",
    "SECRET,2024-03-02,creatinine,SECRET",
    "SECRET,SECRET,urea,5",
  ];
  const csv = ["patient,time,code,value", ...results].join("\n");

  it("prints rows, and on standard error what it did not use and why", () => {
    const { stdout, stderr, status } = inspect(["-"], saved(LABS), { input: csv, env: { TZ: "Asia/Tokyo" } });
    expect([status, jsonLines(stdout)]).toEqual([
      0,
      [
        { patient: "p1", time: "2024-03-01T09:00:00.000Z", values: { creatinine: 0.2 } },
        { patient: "SECRET", time: "2024-03-01T23:00:00.000Z", values: {} },
      ],
    ]);
    for (const line of [
      '1  "Na\\u{1b}[2J"',
      "1  creatinine: not_a_number",
      "1  bad_time: ",
      "line 5",
      "no row has: urea",
    ]) {
      expect(stderr).toContain(line);
    }
    expect(stderr).not.toContain("SECRET");
  });

  it("leads with the largest loss, and folds the long tail unless asked for all", () => {
    const lines = [
      ...Array.from({ length: 60 }, (_, at) => `p1,2024-03-01,other${100 + at},1`),
      ...[
        "p1,never,urea,5",
        "p1,2024-03-01,urea,see note",
        "p1,2024-03-02,creatinine,99",
        "p2,2024-03-02,creatinine,99",
      ],
    ];
    const files = [saved(["patient,time,code,value", ...lines].join("\n"))];
    const folded = inspect(files, saved(LABS)).stderr.split("\n");
    expect(folded.slice(0, 3)).toEqual([
      "Rejected values, treated as missing: 3",
      "  2  creatinine: out_of_range",
      "  1  urea: not_a_number",
    ]);
    expect(folded.filter((line) => /^\w/.test(line)).map((line) => line.split(/[,:]/)[0])).toEqual([
      "Rejected values",
      "Dead letters",
      "Variables that no row has",
      "Results with an unknown code",
      "Messages read",
    ]);
    expect(folded.at(-3)).toMatch(
      /^ {2}50 {2}in 50 more, which --all lists: "other110", .*"other139", \.\.\.$/,
    );
    expect(inspect([...files, "--all"], saved(LABS)).stderr).toContain('1  "other159"');
  });

  it("ends with 1 when nothing could be used, and 2 on a wrong call", () => {
    expect(inspect([saved("patient,time,code,value\n,,,1\n")], saved(LABS)).status).toBe(1);
    expect(inspect([saved(csv), "--source", "other"], saved(LABS)).status).toBe(2);
  });
});

describe.runIf(hasSharedData())("sprime inspect on real data", () => {
  const unzipped = (path) => gunzipSync(readFileSync(sharedPath(path))).toString();

  it("assembles PhysioNet's events to set a of its wide table", () => {
    const [events, config] = [
      "data/physionet2012/events.csv.gz",
      sharedPath("configs/physionet-events.yaml"),
    ];
    const rows = jsonLines(inspect([sharedPath(events)], config).stdout);
    const wide = parse(readFileSync(sharedPath("data/physionet2012/wide.csv")), { columns: true }).filter(
      ({ set }) => set === "a",
    );
    expect(rows.map(({ patient, time }) => [patient, Date.parse(time)])).toEqual(
      wide.map((row) => [row.patient, Date.parse(row.admitted_at)]),
    );

    const differences = loadConfig(config).variables.flatMap(({ name, from: [code], range }) =>
      wide.flatMap((row, at) => {
        const [theirs, ours] = [row[name === "creatinine_day2" ? name : code], rows[at].values[name]];
        const isOutOfRange = theirs !== "" && range && (theirs < range[0] || theirs > range[1]);
        const isSame = theirs === "" ? ours === undefined : Number(theirs) === Number(ours);
        return isSame || isOutOfRange ? [] : { key: `${row.patient},${code}`, theirs: Number(theirs), ours };
      }),
    );
    const times = new Map(differences.map(({ key }) => [key, []]));
    for (const [, patient, time, code, value] of unzipped(events).matchAll(/^(\d+),(.+),(\w+),(.*)$/gm)) {
      times.get(`${patient},${code}`)?.push({ time, value: Number(value) });
    }
    const shareAMinute = ({ key, theirs, ours }) =>
      times
        .get(key)
        .some((a) => a.value === theirs && times.get(key).some((b) => b.value === ours && b.time === a.time));
    expect(differences.filter((difference) => !shareAMinute(difference))).toEqual([]);
  });

  it("gives the same rows of MIMIC's results in file order, shuffled and sent twice", () => {
    const config = saved(`
name: mimic
futureTolerance: off
sources:
  - topic: labs
    format: result
    fields: {patient: subject_id, encounter: hadm_id, time: charttime, issued: storetime, code: itemid, value: valuenum, unit: valueuom}
variables:
  creatinine: {from: [50912], unit: umol/L}
  glucose: {from: [50931, 50809], unit: mg/dL, take: mean}
  platelets: {from: [51265], unit: 10^9/L, take: min}
  potassium: {from: [50971, 50822], unit: mmol/L, take: first}
${COHORT}`);
    const path = "data/mimic-iv-demo/labevents.csv.gz";
    const [header, ...lines] = unzipped(path).trimEnd().split("\n");
    const keys = fc.sample(fc.noBias(fc.nat()), { seed: 6, numRuns: lines.length });
    const shuffled = lines
      .map((_, at) => at)
      .sort((a, b) => keys[a] - keys[b])
      .map((at) => lines[at]);
    const inOrder = inspect([sharedPath(path)], config);
    expect(new Set(jsonLines(inOrder.stdout).map(({ patient }) => patient)).size).toBe(100);
    expect(inOrder.stderr).not.toMatch(/Dead letters|unknown_unit/);
    expect(inspect([saved([header, ...shuffled].join("\n"))], config).stdout).toBe(inOrder.stdout);
    expect(inspect([sharedPath(path), sharedPath(path)], config).stdout).toBe(inOrder.stdout);
  });
});
