import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import { SprimeError } from "../errors.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { pickSource } from "../files/read-facts.js";
import { readMessages } from "../files/read-messages.js";
import { Sender, type SourceMessage } from "../kafka/send.js";
import { kafkaOf } from "../kafka/settings.js";
import { startProgress } from "./progress.js";

const SHOWN_CAUSES = 10;

export function register(program: Command): void {
  program
    .command("produce")
    .description("Send files to a source topic, keyed by patient. The topic is created if it is absent")
    .argument("<file...>", "CSV, JSON, JSON Lines, Avro, FHIR or HL7 v2; each may be gzipped")
    .requiredOption("-c, --config <file>", "the configuration")
    .option("--source <topic>", "the source to send to (default: the first)")
    .action(produce);
}

async function produce(files: string[], options: { config: string; source?: string }): Promise<void> {
  const config = loadConfig(options.config);
  const source = pickSource(config, options.source);
  kafkaOf(config);
  const progress = startProgress("Sent");
  const counts = { sent: 0, unusable: 0, tooLarge: 0 };
  let sender: Sender | undefined;
  try {
    for (const file of files) {
      for await (const batch of readMessages(file, config, source)) {
        const messages: SourceMessage[] = [];
        for (const item of batch) {
          if (!("deadLetter" in item)) messages.push(item);
          else if (counts.unusable++ < SHOWN_CAUSES) showCause(item.deadLetter);
        }
        // Only now, so that a file that cannot be read creates no topic.
        sender ??= await Sender.open(config, source.topic);
        const tooLarge = await sender.send(messages);
        counts.tooLarge += tooLarge;
        counts.sent += messages.length - tooLarge;
        progress.update(counts.sent);
      }
    }
  } finally {
    progress.stop();
    sender?.close();
    if (counts.sent > 0) process.stderr.write(`Sent ${counts.sent} messages to ${source.topic}\n`);
  }
  if (counts.unusable > 0) process.stderr.write(`Left out ${counts.unusable} that cannot be used\n`);
  if (counts.tooLarge > 0) {
    throw new SprimeError(
      `${counts.tooLarge} messages are over the max.message.bytes of ${source.topic}, and were not sent`,
    );
  }
  if (counts.sent === 0) throw new SprimeError("The input holds no message that can be sent");
}

function showCause({ source, code, message }: DeadLetter): void {
  process.stderr.write(`${source.file}:${source.line}: ${code}: ${message}\n`);
}
