import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { until } from "./broker-wait.js";

export const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

interface LaunchOptions {
  env?: object;
  nodeArguments?: string[];
  input?: string | Buffer;
  /** The entry point of another build than this one. */
  cli?: string;
}

/** Starts the built command, and leaves the event loop free. */
export function launch(args: string[], options: LaunchOptions = {}) {
  const child = spawn(process.execPath, [...(options.nodeArguments ?? []), options.cli ?? CLI, ...args], {
    env: { ...process.env, ...options.env },
  });
  child.stdin.end(options.input);
  const killNow = () => child.kill("SIGKILL");
  process.once("exit", killNow);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, "close").then(([status]) => {
    process.off("exit", killNow);
    return { status: status as number | null, ...output };
  });
  return { child, output, ended };
}

/** `sprime run`. With `http: { port: 0 }` in the configuration, several can run side by side. */
export function startNode(configFile: string, options: LaunchOptions = {}) {
  const { child, output, ended } = launch(["run", "--config", configFile], options);
  /** Like `until`, but it ends when the node does, and puts the node's log in the failure. */
  const untilNode = <T>(what: string, ask: () => T | Promise<T>, timeoutMs?: number) =>
    until(what, ask, timeoutMs, () => child.exitCode !== null || child.signalCode !== null).catch((cause) => {
      const state = `The node's exit: ${child.exitCode ?? child.signalCode ?? "none"}`;
      throw new Error(`${cause.message}. ${state}\n${output.stderr.slice(-4000)}`, { cause });
    });
  const url = () => untilNode("the node's address", () => /"url":"(http[^"]+)"/.exec(output.stderr)?.[1]);
  async function get(path: string) {
    const response = await fetch((await url()) + path, { signal: AbortSignal.timeout(10_000) });
    return { status: response.status, text: await response.text() };
  }
  return {
    child,
    ended,
    url,
    get,
    log: () => output.stderr,
    until: untilNode,
    ready: () => untilNode("/readyz", async () => (await get("/readyz")).status === 200),
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return ended;
    },
  };
}

export type RunningNode = ReturnType<typeof startNode>;

/** The sum of a metric's series, among those whose labels hold `labels`. */
export function metricSum(metrics: string, name: string, labels = "") {
  return metrics
    .split("\n")
    .filter((line) => (line.startsWith(`${name}{`) || line.startsWith(`${name} `)) && line.includes(labels))
    .reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}
