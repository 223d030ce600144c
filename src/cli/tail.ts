import { once } from "node:events";
import { Argument, type Command } from "commander";
import { loadConfig } from "../config/load.js";
import { SprimeError } from "../errors.js";
import { CONFLUENT_HEADER_BYTES, confluentSchemaId } from "../formats/avro/wire.js";
import { OUTPUTS, type OutputName } from "../formats/output/avro.js";
import { plainJson } from "../formats/output/json.js";
import type { Incoming } from "../kafka/batches/decode.js";
import { readTopic } from "../kafka/read-topic.js";
import { kafkaOf } from "../kafka/settings.js";
import { topicName } from "../kafka/topics/rules.js";

export function register(program: Command): void {
  program
    .command("tail")
    .description(
      "Print the committed records of an output topic as JSON lines, from its beginning to its end",
    )
    .addArgument(new Argument("<output>", "which topic").choices(Object.keys(OUTPUTS)))
    .requiredOption("-c, --config <file>", "the configuration")
    .option("-f, --follow", "go on printing records as they come")
    .action(tail);
}

async function tail(output: OutputName, options: { config: string; follow?: true }): Promise<void> {
  const config = loadConfig(options.config);
  const topic = topicName(config.name, output);
  let foreign = 0;
  for await (const { partition, messages } of readTopic(kafkaOf(config), topic, options.follow ?? false)) {
    let text = "";
    for (const message of messages) {
      const line = lineOf(output, message);
      if (line !== null) text += `${line}\n`;
      else if (foreign++ === 0)
        process.stderr.write(`Cannot read ${topic}[${partition}] at offset ${message.offset}\n`);
    }
    if (text && !process.stdout.write(text)) await once(process.stdout, "drain");
  }
  if (foreign > 0) throw new SprimeError(`${foreign} messages of ${topic} are not in this release's schema`);
}

function lineOf<Name extends OutputName>(output: Name, { key, value, unreadable }: Incoming): string | null {
  if (value === null) return JSON.stringify({ key: key?.toString() ?? null, tombstone: true });
  const { singleObjectHeader } = OUTPUTS[output];
  const framed = confluentSchemaId(value) !== null;
  const header = value.subarray(0, framed ? CONFLUENT_HEADER_BYTES : singleObjectHeader.length);
  if (unreadable || !(framed || header.equals(singleObjectHeader))) return null;
  try {
    return plainJson(output, OUTPUTS[output].decode(value.subarray(header.length)));
  } catch {
    return null;
  }
}
