import { once } from "node:events";
import { Argument, type Command } from "commander";
import { loadConfig } from "../config/load.js";
import { SprimeError } from "../errors.js";
import { OUTPUTS, type OutputName } from "../formats/output/avro.js";
import { plainJson } from "../formats/output/json.js";
import { outputReader } from "../formats/output/output-reader.js";
import { readTopic } from "../kafka/read-topic.js";
import { kafkaOf } from "../kafka/settings.js";
import { topicName } from "../kafka/topics/rules.js";

type TailedOutput = OutputName | "risk-assessments";

const OPENING_BRACE = 0x7b;

export function register(program: Command): void {
  program
    .command("tail")
    .description(
      "Print the committed records of an output topic as JSON lines, from its beginning to its end",
    )
    .addArgument(
      new Argument("<output>", "which topic").choices([...Object.keys(OUTPUTS), "risk-assessments"]),
    )
    .requiredOption("-c, --config <file>", "the configuration")
    .option("-f, --follow", "go on printing records as they come")
    .action(tail);
}

async function tail(output: TailedOutput, options: { config: string; follow?: true }): Promise<void> {
  const config = loadConfig(options.config);
  const topic = topicName(config.name, output);
  const lineOf = lineReader(output);
  let foreign = 0;
  for await (const { partition, messages } of readTopic(kafkaOf(config), topic, options.follow ?? false)) {
    let text = "";
    for (const message of messages) {
      const { key, value, unreadable } = message;
      const line = unreadable ? null : value ? lineOf(value) : tombstoneLine(key);
      if (line !== null) text += `${line}\n`;
      else if (foreign++ === 0)
        process.stderr.write(`Cannot read ${topic}[${partition}] at offset ${message.offset}\n`);
    }
    if (text && !process.stdout.write(text)) await once(process.stdout, "drain");
  }
  if (foreign > 0) throw new SprimeError(`${foreign} messages of ${topic} are not in this release's schema`);
}

/** Gives a message's line of JSON, or null if no release wrote the message. */
function lineReader(output: TailedOutput): (value: Buffer) => string | null {
  if (output === "risk-assessments") return (value) => (value[0] === OPENING_BRACE ? value.toString() : null);
  const read = outputReader(output);
  return (value) => {
    const record = read(value);
    return record && plainJson(output, record);
  };
}

const tombstoneLine = (key: Buffer | null): string =>
  JSON.stringify({ key: key?.toString() ?? null, tombstone: true });
