import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import { configWarnings } from "../config/warnings.js";
import { describeError, UsageError } from "../errors.js";
import { readAvroSchemas } from "../files/read-facts.js";
import { readServedModels } from "../files/served-models.js";
import { Node } from "../kafka/node.js";
import { createLogger } from "../observe/log.js";
import { MemoryGuard, requireAddressSpace } from "../observe/memory/guard.js";
import type { MemoryUse } from "../observe/memory/usage.js";
import { NodeMonitor } from "../observe/node-monitor.js";
import { serve } from "../observe/server.js";
import { keepHeapSmall, WINDOW_GROWTH_PERCENT } from "./heap-growth.js";

export function register(program: Command): void {
  program
    .command("run")
    .description("Run the node on Kafka, until SIGTERM or Ctrl-C")
    .requiredOption("-c, --config <file>", "the configuration")
    .action(run);
}

async function run(options: { config: string }): Promise<void> {
  keepHeapSmall(WINDOW_GROWTH_PERCENT.node);
  const config = loadConfig(options.config);
  const servedModels = readServedModels(config);
  const log = createLogger(config.logLevel);
  requireAddressSpace();
  const memory = new MemoryGuard({
    warn: (message) => log.warn(message),
    stop(message): void {
      log.fatal(message);
      // With no last commit, for which there may be no room. The next start does that work again.
      process.exit(1);
    },
  });
  memory.start();
  const monitor = new NodeMonitor(config);
  monitor.memory = (): MemoryUse[] => memory.use;
  const node = new Node(config, {
    monitor,
    log,
    checkMemory: () => memory.check(),
    avroSchemasOf: readAvroSchemas,
    servedModels,
  });
  for (const warning of configWarnings(config)) log.warn(warning);
  const server = await serve(monitor, config.http);
  log.info({ name: config.name, url: server.url }, "Serving metrics and the status page");
  for (const signal of ["SIGTERM", "SIGINT"]) {
    // Once only: a second signal ends the process at once, which loses nothing either.
    process.once(signal, () => {
      log.info({ signal }, "Finishing the work in hand");
      node.stop();
    });
  }
  try {
    await node.run();
    log.info("Stopped");
  } catch (error) {
    // Through the log, so that all that a running node writes is JSON.
    log.fatal(describeError(error));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } finally {
    await server.close();
  }
}
