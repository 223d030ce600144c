import { type Command, InvalidArgumentError } from "commander";
import { UsageError } from "../errors.js";

interface DemoFlags {
  readonly out?: string;
  readonly port?: number;
  readonly feed?: boolean;
  readonly config?: string;
}

export function register(program: Command): void {
  program
    .command("demo")
    .summary("play a simulated hospital, with no broker")
    .description(
      "Plays half a year of a simulated hospital through the pipeline. It forecasts each admission's risk of " +
        "death, warns of sepsis every six hours, scores the forecasts and alerts, and prints the fitted effects " +
        "beside the true ones. At a terminal it takes a minute, and serves the status page.",
    )
    .option("--out <dir>", "also write the outputs and the report to this folder, as replay does")
    .option("--port <number>", "serve the page here until stopped, with no terminal too; 0 takes any", toPort)
    .option("--feed", "send the hospital to Kafka instead, live and until stopped")
    .option("--config <file>", "with --feed: the brokers, and the topic as its first source")
    .action(demo);
}

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Expected a whole number from 0 to 65535.");
}

async function demo({ out, port, feed = false, config }: DemoFlags): Promise<void> {
  if (feed !== (config !== undefined)) throw new UsageError("--feed and --config go together");
  if (feed && out !== undefined) throw new UsageError("--feed writes to Kafka, so it takes no --out");
  if (feed && port !== undefined) throw new UsageError("--feed serves no page, so it takes no --port");
  if (config !== undefined) await (await import("./demo/feed.js")).feedHospital(config, untilStopped());
  else {
    const { playAtOnce, playForViewer } = await import("./demo/play.js");
    const isWatched = process.stdout.isTTY || port !== undefined;
    await (isWatched ? playForViewer(out, port, untilStopped()) : playAtOnce(out));
  }
}

function untilStopped(): AbortSignal {
  const stopping = new AbortController();
  // Not `once`: under npm, one Ctrl-C arrives twice.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stopping.abort());
  return stopping.signal;
}
