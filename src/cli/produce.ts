import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/source-schema.js";
import { SprimeError } from "../errors.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { fileSize } from "../files/bytes.js";
import { pickFile, pickSource } from "../files/read-facts.js";
import { readMessages } from "../files/read-messages.js";
import { Sender, type SourceMessage } from "../kafka/send.js";
import { kafkaOf } from "../kafka/settings.js";
import { plural } from "../plural.js";
import { startProgress } from "./progress.js";

const SHOWN_CAUSES = 10;

type Counts = Record<"sent" | "unusable" | "tooLarge", number>;

export function register(program: Command): void {
  program
    .command("produce")
    .description("Send files to a source topic, keyed by patient. The topic is created if it is absent")
    .argument("<file...>", "files to send; TOPIC=FILE sends one to that source, and - is standard input")
    .requiredOption("-c, --config <file>", "the configuration")
    .option("--source <topic>", "the source to send to (default: the first)")
    .action(produce);
}

async function produce(files: string[], options: { config: string; source?: string }): Promise<void> {
  const config = loadConfig(options.config);
  kafkaOf(config);
  const inputs = files.map((file) => pickFile(file, config, pickSource(config, options.source)));
  // A mistyped name should fail before anything is sent.
  for (const { path } of inputs) fileSize(path);
  const counts = { sent: 0, unusable: 0, tooLarge: 0 };
  for (const { path, source } of inputs) await sendFile(path, config, source, counts);
  if (counts.unusable > 0) process.stderr.write(`Left out ${counts.unusable} that cannot be used\n`);
  if (counts.tooLarge > 0) {
    throw new SprimeError(`Not sent, as larger than the topic's max.message.bytes: ${counts.tooLarge}`);
  }
  if (counts.sent === 0) throw new SprimeError("The input holds no message that can be sent");
}

async function sendFile(path: string, config: Config, source: SourceConfig, counts: Counts): Promise<void> {
  const progress = startProgress("Sent");
  let sender: Sender | undefined;
  let sent = 0;
  try {
    for await (const batch of readMessages(path, config, source)) {
      const messages: SourceMessage[] = [];
      for (const item of batch) {
        if (!("deadLetter" in item)) messages.push(item);
        else if (counts.unusable++ < SHOWN_CAUSES) showCause(item.deadLetter);
      }
      // Only now, so that a file that cannot be read creates no topic.
      sender ??= await Sender.open(config, source.topic);
      const tooLarge = await sender.send(messages);
      counts.tooLarge += tooLarge;
      sent += messages.length - tooLarge;
      progress.update(sent);
    }
  } finally {
    progress.stop();
    sender?.close();
    counts.sent += sent;
    if (sent > 0) process.stderr.write(`Sent ${plural(sent, "message")} to ${source.topic}\n`);
  }
}

function showCause({ source, code, message }: DeadLetter): void {
  process.stderr.write(`${source.file}:${source.line}: ${code}: ${message}\n`);
}
