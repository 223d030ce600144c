import type { Command } from "commander";
import { draftConfig } from "../draft/draft.js";
import { fileSize } from "../files/bytes.js";
import { printNotice } from "../files/read-facts.js";
import { startProgress } from "./progress.js";

export function register(program: Command): void {
  program
    .command("init")
    .description("Print a commented configuration, drafted from a sample of a feed")
    .argument("<file>", "CSV, JSON, JSON Lines, Avro, FHIR or HL7 v2; - is standard input")
    .option("--outcome <name>", "the column or code to explain; with it, the draft runs as it is")
    .action(init);
}

async function init(file: string, { outcome }: { outcome?: string }): Promise<void> {
  const progress = startProgress("Reading", fileSize(file) ?? undefined);
  let bytesRead = 0;
  const draft = await draftConfig(file, {
    outcome,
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
