import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { DEAD_LETTER_CODES } from "../../src/facts/dead-letter.js";
import { CLI, filesIn, jsonLines, scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { hasPython, python } from "../support/python.js";

const READ_WITH_FASTAVRO = `
import fastavro, json, sys
read = lambda name: list(fastavro.reader(open(f"{sys.argv[1]}/{name}.avro", "rb")))
updates, imputed = read("coefficients"), read("imputed")
print(json.dumps([len(updates), len(imputed), len(read("dead-letters")), updates[-1]["windowEnd"].isoformat(), imputed[0]["values"]["age"]["value"]]))`;

/** With all forty, a year of daily refits takes minutes. */
const FEWER = "covariates: [age, creatinine, bun, albumin, lactate, hco3, urine, icu]";

const refitEvery = (period) =>
  readFileSync(sharedPath("configs/physionet-wide.yaml"), "utf8").replace("every: 7d", `every: ${period}`);

const linesOf = (out, name) => jsonLines(readFileSync(join(out, `${name}.jsonl`), "utf8"));

it.runIf(hasSharedData() && hasPython("fastavro"))(
  "replays 8,000 intensive care stays",
  { timeout: 300_000 },
  () => {
    const [data, out] = [sharedPath("data/physionet2012/wide.csv"), scratchFolder()];
    const config = join(out, "c.yaml");
    writeFileSync(config, refitEvery("28d"));
    expect(sprime(["replay", data, "--config", config, "--out", out]).status).toBe(0);

    const updates = linesOf(out, "coefficients");
    expect(updates.map(({ version }) => version)).toEqual(Array.from({ length: 14 }, (_, i) => i + 1));
    const last = updates.at(-1);
    expect(last).toMatchObject({ patients: 1973, withOutcome: 1903 });
    expect(
      last.coefficients.toSorted((a, b) => Math.abs(b.standardized) - Math.abs(a.standardized))[0].name,
    ).toBe("creatinine");

    const imputed = new Map(linesOf(out, "imputed").map((record) => [record.patient, record.values]));
    const covariates = loadConfig(config).variables.slice(0, -1);
    const faults = parse(readFileSync(data), { columns: true }).flatMap((row) =>
      covariates.filter(({ name, from: [column], range: [min, max] = [1, 4] }) => {
        const { value, imputed: isImputed } = imputed.get(row.patient)[name];
        const isObserved = row[column] !== "" && row[column] >= min && row[column] <= max;
        return isObserved
          ? isImputed || Number(value) !== Number(row[column])
          : !isImputed || value === null || value < min || value > max;
      }),
    );
    expect(faults).toEqual([]);
    expect(python(READ_WITH_FASTAVRO, [out])).toEqual([14, 8000, 0, "2024-12-30T22:54:18+00:00", 54]);
  },
);

it.runIf(hasSharedData())(
  "refits those stays daily, mostly by increments, and ends near a cold fit",
  { timeout: 300_000 },
  () => {
    const updatesEvery = (period) => {
      const out = scratchFolder();
      writeFileSync(
        join(out, "c.yaml"),
        refitEvery(period).replace("    window:", `    ${FEWER}\n    window:`),
      );
      sprime(["replay", sharedPath("data/physionet2012/wide.csv"), "-c", "c.yaml", "-o", "."], { cwd: out });
      return linesOf(out, "coefficients");
    };
    const daily = updatesEvery("1d");
    const cold = updatesEvery("36500d");
    expect(cold).toMatchObject([{ refit: "full", patients: 1973 }]);
    const incremental = daily.filter(({ refit }) => refit === "incremental").length;
    const distances = daily
      .at(-1)
      .coefficients.map(({ standardized }, j) =>
        Math.abs(standardized - cold[0].coefficients[j].standardized),
      );
    console.log(
      `${incremental} of ${daily.length} refits were incremental; the last is within ${Math.max(...distances).toFixed(4)}`,
    );
    expect(incremental / daily.length).toBeGreaterThanOrEqual(0.8);
    expect(Math.max(...distances)).toBeLessThan(0.05);
  },
);

describe("on a small export", () => {
  const CONFIG = `name: small
sources: [{ topic: results, format: result }]
variables: { a: {}, b: {}, y: {} }
cohorts: { c: { outcome: y, window: { type: sliding, size: 20d }, refit: { every: 7d }, minPatients: 10 } }`;
  const day = (i) => new Date(Date.UTC(2024, 0, 1, 12 * i)).toISOString();
  const rows = Array.from({ length: 90 }, (_, i) => [
    `p${(i * 37) % 90},${day(i)},a,${Math.sin(i).toFixed(3)}`,
    `p${(i * 37) % 90},${day(i + 1)},b,${i % 3 ? Math.cos(i / 2).toFixed(3) : ""}`,
    `p${(i * 37) % 90},${day(i + 4)},y,${(2 * Math.sin(i) + Math.cos(i * 7) / 5).toFixed(3)}`,
  ]).flat();

  function replay(lines, config = CONFIG) {
    const out = scratchFolder();
    writeFileSync(join(out, "in.csv"), ["patient,time,code,value", ...lines].join("\n"));
    writeFileSync(join(out, "c.yaml"), config);
    return { out, ...sprime(["replay", "in.csv", "--config", "c.yaml", "--out", "."], { cwd: out }) };
  }

  it("gives the same sorted by patient as by time", () => {
    const byTime = replay(rows.toSorted((a, b) => a.split(",")[1].localeCompare(b.split(",")[1]))).out;
    const byPatient = replay(rows.toSorted()).out;
    const records = (out) => linesOf(out, "imputed").sort((a, b) => a.patient.localeCompare(b.patient));
    expect(records(byTime)).toHaveLength(90);
    expect(records(byPatient)).toEqual(records(byTime));
    expect(linesOf(byPatient, "coefficients")).toEqual(linesOf(byTime, "coefficients"));
  });

  it("counts a dead letter, gives its line, and goes on", () => {
    const { out, status, stderr } = replay(["x,yesterday,a,1", ...rows]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("1 dead letter")]);
    expect(linesOf(out, "dead-letters")).toMatchObject([
      { code: "bad_time", source: { file: "in.csv", line: 2 } },
    ]);
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain("bad_time");
  });

  it("leaves earlier results whole when it fails", () => {
    const { out } = replay(rows);
    const files = () => filesIn(out);
    writeFileSync(join(out, "bad.csv"), "patient,time,code,value\nx,yesterday,a,1");
    const before = files();
    for (const file of ["bad.csv", "absent.csv"])
      expect(sprime(["replay", file, "-c", "c.yaml", "-o", "."], { cwd: out }).status).not.toBe(0);
    expect(files()).toEqual(before);
  });

  it("names the folder when it cannot take any more, and keeps the earlier results", () => {
    const { out } = replay(rows);
    const before = readFileSync(join(out, "imputed.jsonl"), "utf8");
    const limited = `trap '' XFSZ; ulimit -f 1; exec "$@"`;
    const command = [process.execPath, CLI, "replay", "in.csv", "-c", "c.yaml", "-o", out];
    const { stderr, status } = spawnSync("sh", ["-c", limited, "sh", ...command], {
      cwd: out,
      encoding: "utf8",
    });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`folder ${out}: .*earlier results there stand`),
    ]);
    expect(readFileSync(join(out, "imputed.jsonl"), "utf8")).toBe(before);
  });

  it.each(["SIGINT", "SIGTERM"])(
    "leaves no draft behind on %s, and removes one that a kill left",
    async (signal) => {
      const { out } = replay(rows);
      mkdirSync(join(out, ".sprime-killed"));
      const child = spawn(process.execPath, [CLI, "replay", "in.csv", "-c", "c.yaml", "-o", "."], {
        cwd: out,
      });
      const watcher = watch(out, (_, name) => /^\.sprime-(?!killed)\w{6}$/.test(name) && child.kill(signal));
      await once(child, "exit");
      watcher.close();
      expect([child.killed, readdirSync(out).filter((name) => name.startsWith("."))]).toEqual([true, []]);
    },
  );

  it("reports whom it left out, and its model's warnings", () => {
    const slip = "slip,2014-01-01,y,1\nahead,2026-01-01,a,1";
    const { stdout, stderr } = replay(
      [...rows, slip],
      `anchor: a\n${CONFIG.replace("b: {}", "b: {}, z: {}")}`,
    );
    expect(stderr).toMatch(/no a, the anchor: 1\n.*mistyped year: 1\n/);
    expect(stdout).toContain("Warning: absent:");
  });

  it("says why there is no model", () => {
    expect(replay(rows.slice(0, 9))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("minPatients is 10"),
    });
  });

  it("fails with 1 when nothing can be used, and with 2 on a wrong configuration or call", () => {
    expect(replay(["x,yesterday,a,1"]).status).toBe(1);
    expect(replay(rows, `${CONFIG}\nnmae: x`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("c.yaml:5"),
    });
    expect(sprime(["replay"]).status).toBe(2);
  });
});

it("has every dead-letter code in the manual", () => {
  const page = readFileSync("docs/outputs.md", "utf8");
  for (const [code, cause] of Object.entries(DEAD_LETTER_CODES))
    expect(page).toContain(`| \`${code}\` | ${cause} |`);
});
