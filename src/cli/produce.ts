import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { SprimeError } from "../errors.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { pickSource, printNotice } from "../files/read-facts.js";
import { type OutgoingBatch, readMessages } from "../files/read-messages.js";
import { listInputs } from "../files/sources/inputs.js";
import { Sender } from "../kafka/send.js";
import { kafkaOf } from "../kafka/settings.js";
import { plural } from "../plural.js";
import { startProgress } from "./terminal/progress.js";

const SHOWN_CAUSES = 10;

export function register(program: Command): void {
  program
    .command("produce")
    .description("Send files to a source topic, keyed by patient. The topic is created if it is absent")
    .argument(
      "<file...>",
      "files or folders to send; TOPIC=FILE sends one to that source, and - is standard input",
    )
    .requiredOption("-c, --config <file>", "the configuration")
    .option("--source <topic>", "the source to send to (default: by the file's name, else the first)")
    .action(produce);
}

async function produce(files: string[], options: { config: string; source?: string }): Promise<void> {
  const config = loadConfig(options.config);
  kafkaOf(config);
  const inputs = listInputs(files, config, pickSource(config, options.source), printNotice);
  let unusable = 0;
  const onDeadLetter = ({ source, code, message }: DeadLetter): void => {
    if (unusable++ < SHOWN_CAUSES)
      process.stderr.write(`${source.file}:${source.line}: ${code}: ${message}\n`);
  };
  const { sent, tooLarge } = await send(
    readMessages(inputs, config, { onNotice: printNotice, onDeadLetter }),
    config,
  );
  if (unusable > 0) process.stderr.write(`Left out ${unusable} that cannot be used\n`);
  if (tooLarge > 0)
    throw new SprimeError(`Not sent, as larger than the topic's max.message.bytes: ${tooLarge}`);
  if (sent === 0) throw new SprimeError("The input holds no message that can be sent");
}

async function send(
  batches: AsyncIterable<OutgoingBatch>,
  config: Config,
): Promise<{ sent: number; tooLarge: number }> {
  const progress = startProgress("Sent");
  const topics = new Map<string, { sender: Sender; sent: number }>();
  const counts = { sent: 0, tooLarge: 0 };
  try {
    for await (const { topic, messages } of batches) {
      // Only now, so that a file that cannot be read creates no topic.
      if (!topics.has(topic)) topics.set(topic, { sender: await Sender.open(config, topic), sent: 0 });
      const target = topics.get(topic)!;
      const tooLarge = await target.sender.send(messages);
      target.sent += messages.length - tooLarge;
      counts.sent += messages.length - tooLarge;
      counts.tooLarge += tooLarge;
      progress.update(counts.sent);
    }
    return counts;
  } finally {
    progress.stop();
    for (const [topic, { sender, sent }] of topics) {
      sender.close();
      if (sent > 0) process.stderr.write(`Sent ${plural(sent, "message")} to ${topic}\n`);
    }
  }
}
