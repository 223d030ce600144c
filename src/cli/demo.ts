import type { Command } from "commander";
import { UsageError } from "../errors.js";

interface DemoFlags {
  readonly out?: string;
  readonly feed?: boolean;
  readonly config?: string;
}

export function register(program: Command): void {
  program
    .command("demo")
    .summary("play a simulated hospital, with no broker")
    .description(
      "Plays half a year of a simulated hospital's lab results through the pipeline, and prints the fitted " +
        "coefficients beside the true ones. At a terminal it takes a minute, and serves the status page.",
    )
    .option("--out <dir>", "also write the outputs and the report to this folder, as replay does")
    .option("--feed", "send the hospital to Kafka instead, live and until stopped")
    .option("--config <file>", "with --feed: the brokers, and the topic as its first source")
    .action(demo);
}

async function demo({ out, feed = false, config }: DemoFlags): Promise<void> {
  if (feed !== (config !== undefined)) throw new UsageError("--feed and --config go together");
  if (feed && out !== undefined) throw new UsageError("--feed writes to Kafka, so it takes no --out");
  if (config !== undefined) await (await import("./demo-feed.js")).feedHospital(config, untilStopped());
  else {
    const { playAtOnce, playForViewer } = await import("./demo-play.js");
    await (process.stdout.isTTY ? playForViewer(out, untilStopped()) : playAtOnce(out));
  }
}

function untilStopped(): AbortSignal {
  const stopping = new AbortController();
  // Not `once`: under npm, one Ctrl-C arrives twice.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stopping.abort());
  return stopping.signal;
}
