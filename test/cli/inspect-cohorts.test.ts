import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { jsonLines, scratchFolder, sprime } from "../support/cli.js";

const CONFIG = `
name: test
anchor: admission
sources: [{ topic: feed, format: result, fields: { issued: stored } }]
variables: { admission: { marker: true }, death: { marker: true }, lab: {} }
cohorts:
  early: { outcome: death, followUp: { from: 6h, to: 2d }, window: { type: cumulative } }
  late: { outcome: death, followUp: { from: 12h, to: 2d }, window: { type: cumulative } }
  often: { outcome: death, repeat: { every: 5h, for: 2d }, followUp: { to: 6h }, window: { type: cumulative } }
`;
const FEED = `patient,time,code,value,stored
p,2024-01-01T00:00Z,admission,1,
p,2024-01-01T01:00Z,lab,1,2024-01-01T02:00Z
p,2024-01-01T05:00Z,lab,2,2024-01-01T07:00Z
p,2024-01-01T11:00Z,lab,3,2024-01-01T11:30Z
p,2024-01-01T13:00Z,death,1,
`;

function inspect(...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "sprime.yaml"), CONFIG);
  writeFileSync(join(cwd, "feed.csv"), FEED);
  const { stdout, stderr, status } = sprime(["inspect", "feed.csv", "-c", "sprime.yaml", ...flags], { cwd });
  return { rows: jsonLines(stdout), stderr, status };
}

it("names the flag where cohorts close at different times, and counts the values that came too late", () => {
  const { rows, stderr } = inspect();
  expect(rows).toMatchObject([{ values: { lab: 1 }, outcomes: { early: { value: 1 }, late: { value: 1 } } }]);
  expect(stderr).toMatch(/those of early. Choose with --cohort: early, late, often/);
  expect(stderr).toMatch(/Values of lab that became known too late.*: 1/);
});

it("prints the rows of the cohort that is named", () => {
  const { rows, stderr } = inspect("--cohort", "late");
  expect(rows.map(({ values, outcomes }) => [values.lab, Object.keys(outcomes)])).toEqual([[3, ["late"]]]);
  expect(stderr).not.toMatch(/--cohort|too late/);
});

it("prints a line for each moment of a repeated cohort", () => {
  const episodeTime = "2024-01-01T00:00:00.000Z";
  expect(inspect("--cohort", "often").rows).toMatchObject([
    { time: "2024-01-01T05:00:00.000Z", episodeTime, values: { lab: 1 }, outcomes: { often: { value: 0 } } },
    { time: "2024-01-01T10:00:00.000Z", episodeTime, values: { lab: 2 }, outcomes: { often: { value: 1 } } },
  ]);
});

it("refuses a cohort that the configuration lacks", () => {
  expect(inspect("--cohort", "lat")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/No cohort is named lat/),
  });
});
