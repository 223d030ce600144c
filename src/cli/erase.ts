import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import { SprimeError } from "../errors.js";
import { Connection } from "../kafka/client/connection.js";
import { erasePatients } from "../kafka/erasure/erase-patients.js";
import { kafkaOf } from "../kafka/settings.js";
import { patientsToErase } from "./erase/identifiers.js";
import { erasedText, pendingRemovalsText, UNFINISHED } from "./erase/wording.js";
import { toSeconds } from "./terminal/seconds.js";

interface EraseFlags {
  readonly config: string;
  readonly asStored?: true;
  readonly timeout: number;
}

export function register(program: Command): void {
  program
    .command("erase")
    .description("Erase patients from the nodes on Kafka, and say what Kafka has still to remove")
    .argument("[patient...]", "their identifiers; with none, or with -, one a line from standard input")
    .requiredOption("-c, --config <file>", "the configuration")
    .option("--as-stored", "the identifiers are those of the outputs, and so already pseudonyms")
    .option("--timeout <seconds>", "how long to wait for the nodes", toSeconds, 300)
    .action(erase);
}

async function erase(given: string[], flags: EraseFlags): Promise<void> {
  const config = loadConfig(flags.config);
  const connection = new Connection(kafkaOf(config));
  try {
    const patients = await patientsToErase(given, flags.asStored ? undefined : config.pseudonymize?.key);
    const report = await erasePatients(connection, config, patients, flags.timeout * 1000);
    const failures: string[] = [];
    if (report.state !== "applied") failures.push(UNFINISHED[report.state]);
    else
      process.stdout.write(
        `${erasedText(report)}\n\n${await pendingRemovalsText(connection, config, report)}\n`,
      );
    if (report.unreached.length > 0)
      failures.push(
        `Nothing was erased from ${report.unreached.join(" or ")}. Grant this user the ACLs in docs/security.md`,
      );
    if (failures.length > 0) throw new SprimeError(failures.join(". "));
  } finally {
    connection.close();
  }
}
