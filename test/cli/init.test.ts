import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { scratchFile } from "../support/assembled.js";
import { jsonLines, scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

function lastModel(sample, outcome) {
  const cwd = scratchFolder();
  const draft = sprime(["init", sample, "--outcome", outcome]);
  expect(draft.status, draft.stderr).toBe(0);
  writeFileSync(join(cwd, "sprime.yaml"), draft.stdout);
  const replay = sprime(["replay", sample, "--config", "sprime.yaml", "--out", "out"], { cwd });
  expect(replay.status, replay.stderr).toBe(0);
  expect(readFileSync(join(cwd, "out/dead-letters.jsonl"), "utf8")).toBe("");
  const model = jsonLines(readFileSync(join(cwd, "out/coefficients.jsonl"), "utf8")).at(-1);
  return {
    ...model,
    strongest: model.coefficients.toSorted((a, b) => b.standardized - a.standardized)[0].name,
  };
}

describe.runIf(hasSharedData())("init, then replay", () => {
  it("finds first-day creatinine in PhysioNet's rows", () => {
    const rows = readFileSync(sharedPath("data/physionet2012/wide.csv"), "utf8").split("\n").slice(0, 501);
    expect(lastModel(scratchFile(rows.join("\n")), "creatinine_day2").strongest).toBe("Creatinine");
  });

  it("fits PhysioNet's single results", () => {
    const { patients, coefficients } = lastModel(
      sharedPath("data/physionet2012/events-set-c-sample.csv.gz"),
      "creatinine",
    );
    expect(patients).toBe(100);
    expect(coefficients.map(({ name }) => name)).toEqual(expect.arrayContaining(["BUN", "Na", "ICUType=2"]));
  });

  it("gives from MIMIC's four files a readmission model with readable names", () => {
    const { family, events, withOutcome, coefficients } = lastModel(
      sharedPath("data/mimic-iv-demo"),
      "readmission",
    );
    // Of 260 discharges alive, pandas finds 53 with an admission in the next 30 days.
    expect([family, events, withOutcome]).toEqual(["logistic", 53, 260]);
    expect(coefficients.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["creatinine", "hemoglobin", "anchor_age", "stays_in_year"]),
    );
  });

  it("fits MIMIC's laboratory results, whose dates are shifted", () => {
    const rows = gunzipSync(readFileSync(sharedPath("data/mimic-iv-demo/labevents.csv.gz")))
      .toString()
      .split("\n");
    const chemistry = rows.filter(
      (row, at) => at === 0 || /^(?:\d*,){4}(?:50912|51006|50971|50983),/.test(row),
    );
    expect(lastModel(scratchFile(chemistry.join("\n")), "50912")).toMatchObject({
      patients: 100,
      strongest: "code_51006",
    });
  });
});

it("exits with 2 for an unknown outcome and 1 for a missing file, and prints no draft", () => {
  const unknown = sprime(["init", "-", "--outcome", "z"], { input: "patient,time,x,y\np1,2024-01-01,1,2\n" });
  expect([unknown.status, unknown.stdout]).toEqual([2, ""]);
  expect(unknown.stderr).toContain("no column or code z");
  expect(sprime(["init", join(scratchFolder(), "absent.csv")])).toMatchObject({ status: 1, stdout: "" });
});
