import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Effect } from "../../src/estimator/types.js";
import { rowOf } from "./cohort.js";
import type { Study } from "./gap-scenarios.js";
import { ONE_THREAD } from "./peers.js";

export interface MiceAnswer {
  readonly effects: Readonly<Record<string, Pick<Effect, "value" | "low" | "high">>>;
  /** Processor time, without starting R or reading the table. */
  readonly seconds: number;
}

export function csvOfStudy(study: Study) {
  const header = [...study.columns.map(({ name }) => name), "y", "duration", "patient"];
  const lines = Array.from(study.y, (y, i) => [...rowOf(study, i), y, study.durations[i], study.patients[i]]);
  return `${[header, ...lines].join("\n").replaceAll("NaN", "NA")}\n`;
}

/** The studies are of one family. */
export async function askMice(studies: readonly Study[], draws: number): Promise<MiceAnswer[]> {
  if (studies.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), "sprime-mice-"));
  try {
    for (const [run, study] of studies.entries())
      writeFileSync(join(folder, `${run}.csv`), csvOfStudy(study));
    const args = [join(import.meta.dirname, "mice-effects.R"), studies[0]!.family, `${draws}`, folder];
    await promisify(execFile)("Rscript", args, { env: { ...process.env, ...ONE_THREAD } });
    return studies.map((_, run) => JSON.parse(readFileSync(join(folder, `${run}.csv.out`), "utf8")));
  } catch (error) {
    throw new Error("mice failed. It needs R with mice, sandwich and jsonlite; --peers none leaves it out.", {
      cause: error,
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
