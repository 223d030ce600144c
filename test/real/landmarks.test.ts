// Repeated rows of real patients, against pandas. STAYS=30000 takes all of both Challenges.
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { hasPython, python } from "../support/python.js";

const STAYS = Number(process.env.STAYS ?? 200);
const PEER = readFileSync(fileURLToPath(new URL("landmarks.py", import.meta.url)), "utf8");
const KIDNEY = `
name: kidney
anchor: admission
sources: [{ topic: stays, format: result }, { topic: events, format: result }]
variables:
  admission: { marker: true }
  creatinine: { from: [Creatinine] }
  lowest_48h: { from: [Creatinine], take: min, recent: 48h }
  lowest_7d: { from: [Creatinine], take: min, recent: 7d }
  injury: { when: creatinine - lowest_48h >= 0.3 or creatinine >= 1.5 * lowest_7d }
cohorts:
  kidney: { outcome: injury, repeat: { every: 6h, for: 48h }, followUp: { to: 24h }, window: { type: cumulative } }
`;

function linesOf(name) {
  const bytes = readFileSync(sharedPath(`data/${name}`));
  return (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().split("\n");
}

/** Runs `inspect` on the first stays of two files, which are given by their sources' names, and has pandas judge it. */
function compared(task, configText, sources) {
  const folder = scratchFolder();
  const patientOf = (line) => line.slice(0, line.indexOf(","));
  const kept = new Set([...new Set(linesOf(sources.stays).map(patientOf))].slice(0, STAYS + 1));
  const files = Object.entries(sources).map(([topic, name]) => {
    const path = join(folder, `${topic}.csv`);
    writeFileSync(
      path,
      linesOf(name)
        .filter((line) => kept.has(patientOf(line)))
        .join("\n"),
    );
    return path;
  });
  const [config, rows] = [join(folder, "sprime.yaml"), join(folder, "rows.jsonl")];
  writeFileSync(config, configText);
  const output = openSync(rows, "w");
  expect(
    sprime(["inspect", ...files, "--config", config], { stdio: ["ignore", output, "pipe"] }).status,
  ).toBe(0);
  closeSync(output);
  return python(PEER, [task, ...files, rows]);
}

describe.runIf(hasSharedData() && hasPython("pandas"))(
  "inspect gives pandas' rows",
  { timeout: 900_000 },
  () => {
    it("for every hour of the sepsis data", () => {
      const config = readFileSync(sharedPath("configs/physionet-sepsis.yaml"), "utf8");
      const found = compared("sepsis", config, {
        stays: "physionet2019/stays.csv.gz",
        hours: "physionet2019/hours.csv.gz",
      });
      expect(found).toMatchObject({ haveSameMoments: true, covariates: 61 });
      expect(found.differing).toEqual({});
      expect(found.events).toBeGreaterThan(50);
    });

    it("for KDIGO's rule on creatinine", () => {
      const found = compared("kidney", KIDNEY, {
        stays: "physionet2012/stays.csv",
        events: "physionet2012/events.csv.gz",
      });
      expect(found.haveSameMoments).toBe(true);
      expect(found.differing).toEqual({});
      expect(found.events).toBeGreaterThan(50);
    });
  },
);
