import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median } from "../../accuracy/cohort.js";

export const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));

// Two would hold OpenBLAS to a slower kernel, and the third makes Node read every certificate before it starts.
const {
  OPENBLAS_CORETYPE: _type,
  OPENBLAS_L2_SIZE: _size,
  NODE_EXTRA_CA_CERTS: _certificates,
  ...environment
} = process.env;

export interface Timed {
  readonly stdout: string;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

/** Runs a whole process, from its start to its exit. */
export function timed(command: string[], variables: Record<string, string> = {}): Timed {
  const started = performance.now();
  const env = { ...environment, ...variables, LC_ALL: "C.UTF-8", TIMEFORMAT: "\n%U %S" };
  const run = spawnSync("bash", ["-c", 'time "$@"', "bash", ...command], {
    env,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  if (run.status !== 0) throw new Error(`${command[0]} failed:\n${run.stderr}`);
  const [user, system] = run.stderr.trim().split("\n").at(-1)!.split(" ").map(Number);
  return { stdout: run.stdout, seconds: (performance.now() - started) / 1000, cpuSeconds: user! + system! };
}

export const sprime = (args: string[], nodeFlags: string[] = []) =>
  timed([process.execPath, ...nodeFlags, beside("../../../dist/cli/main.js"), ...args]);

export const medianRun = (runs: readonly Timed[]) =>
  runs.find(({ seconds }) => seconds === median(runs.map((run) => run.seconds)))!;

const time = (seconds: number) =>
  seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;

export const COMPARISON = ["Work", "sprime", "Against", "Times as fast", "By CPU time"];

export const compared = (work: string, ours: Omit<Timed, "stdout">, other: Omit<Timed, "stdout">) => [
  work,
  time(ours.seconds),
  time(other.seconds),
  (other.seconds / ours.seconds).toFixed(1),
  (other.cpuSeconds / ours.cpuSeconds).toFixed(1),
];

/** Both in one process whose code is already compiled, which is the harder comparison. */
export function refitAgainstColdFit(family: string) {
  const { cold, refit } = JSON.parse(
    timed([process.execPath, "--import", "tsx", beside("refits.ts"), family]).stdout,
  );
  return compared(`A ${family} refit after 1% has turned over, against our cold fit`, refit, cold);
}
