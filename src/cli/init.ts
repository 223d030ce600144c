import { type Command, InvalidArgumentError } from "commander";
import { positiveDuration } from "../config/duration.js";
import { draftConfig, filesToDraft } from "../draft/draft.js";
import { fileSize } from "../files/bytes.js";
import { printNotice } from "../files/read-facts.js";
import { startProgress } from "./terminal/progress.js";

export function register(program: Command): void {
  program
    .command("init")
    .description("Print a commented configuration, drafted from samples of your feeds or tables")
    .argument("<file...>", "files or folders, with any table of codes and their labels; - is standard input")
    .option(
      "--outcome <name>",
      "the column, code or event to explain, such as death or readmission; with it, the draft runs as it is",
    )
    .option(
      "--repeat <duration>",
      "forecast an event this often during each episode, such as 1h",
      parseInterval,
    )
    .action(init);
}

function parseInterval(text: string): number {
  const { data } = positiveDuration.safeParse(text);
  if (data === undefined || data < 60_000)
    throw new InvalidArgumentError("Expected a duration of a minute or more, such as 15m, 1h or 1d.");
  return data;
}

async function init(
  args: string[],
  { outcome, repeat }: { outcome?: string; repeat?: number },
): Promise<void> {
  const files = filesToDraft(args, printNotice);
  const progress = startProgress(
    "Reading",
    files.reduce((sum, { path }) => sum + (fileSize(path) ?? 0), 0),
  );
  let bytesRead = 0;
  const draft = await draftConfig(files, {
    outcome,
    repeatMs: repeat,
    now: Date.now(),
    onRead(bytes): void {
      bytesRead += bytes;
      progress.update(bytesRead);
    },
    onNotice(notice): void {
      progress.stop();
      printNotice(notice);
    },
  }).finally(progress.stop);
  process.stdout.write(draft);
}
