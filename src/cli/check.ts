import type { Command } from "commander";
import { formatDuration } from "../config/duration.js";
import { configWarnings, loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import type { CohortConfig } from "../config/sections/cohort-schema.js";
import { lifetime, lookBack } from "../config/spans.js";
import { SprimeError, UsageError } from "../errors.js";
import { readAvroSchemas } from "../files/read-facts.js";
import { readServedModels } from "../files/served-models.js";
import { fieldWarnings } from "../formats/hl7v2/warnings.js";
import { unitWarnings } from "../formats/units/warnings.js";
import { plural } from "../plural.js";

export function register(program: Command): void {
  program
    .command("check")
    .description("Check a configuration, and report every error with its line")
    .requiredOption("-c, --config <file>", "the configuration")
    .option("--connect", "try the brokers, the topics and the registry too")
    .action(check);
}

async function check(options: { config: string; connect?: boolean }): Promise<void> {
  const config = loadConfig(options.config);
  openAvroSchemas(config);
  readServedModels(config);
  const warnings = [...configWarnings(config), ...unitWarnings(config), ...fieldWarnings(config)];
  for (const warning of warnings) process.stderr.write(`Warning: ${warning}\n`);
  for (const cohort of config.cohorts) process.stdout.write(`${retention(config, cohort)}\n`);
  const remark = warnings.length === 0 ? "" : `, with ${plural(warnings.length, "warning")}`;
  process.stdout.write(`${options.config} is valid${remark}\n`);
  if (options.connect) await connect(config);
}

function retention(config: Config, cohort: CohortConfig): string {
  const { name, window } = cohort;
  const backs = config.variables.map(lookBack);
  const back = (cohort.repeat?.for ?? 0) + Math.max(0, ...backs.filter(Number.isFinite));
  const lasting = config.variables.filter(({ index, reads }) => index === reads && backs[index] === Infinity);
  const span =
    window.type === "cumulative"
      ? `until their episode is no longer among the newest ${window.maxPatients}${back > 0 ? `, and for ${formatDuration(back)} more` : ""}`
      : `for ${formatDuration(lifetime(cohort) + back)}`;
  const exception =
    lasting.length > 0
      ? `, and those of ${lasting.map(({ declaredAs }) => declaredAs).join(", ")} until an erasure`
      : "";
  return `Cohort ${name} keeps facts ${span}${exception}`;
}

function openAvroSchemas({ sources }: Config): void {
  const failures: string[] = [];
  for (const source of sources) {
    for (const path of source.avroSchemas) {
      try {
        readAvroSchemas({ ...source, avroSchemas: [path] });
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        failures.push(error.message);
      }
    }
  }
  if (failures.length > 0) throw new UsageError(failures.join("\n"));
}

async function connect(config: Config): Promise<void> {
  // Loaded only now, so that a plain check does not wait for the Kafka client.
  const { probeConnections } = await import("../kafka/probe.js");
  const findings = await probeConnections(config);
  for (const { ok, message } of findings) if (ok) process.stdout.write(`${message}\n`);
  const failures = findings.filter(({ ok }) => !ok).map(({ message }) => message);
  if (failures.length > 0) throw new SprimeError(failures.join("\n"));
}
