import type { Command } from "commander";
import { exportModel } from "./models/export.js";
import { listModels } from "./models/list.js";
import { serveModel } from "./models/serve.js";
import { toSeconds } from "./terminal/seconds.js";

const COHORT = "the cohort, as COHORT, or COHORT/GROUP if it is split";
const CONFIG = ["-c, --config <file>", "the configuration"] as const;

export function register(program: Command): void {
  const models = program
    .command("models")
    .description("List, export and approve the models that the nodes on Kafka have made");
  models
    .command("list")
    .description("Print the versions with their scores, which one serves, and every change of that")
    .argument("[cohort]", "only this cohort, or this COHORT/GROUP")
    .requiredOption(...CONFIG)
    .option("--json", "print JSON")
    .action(listModels);
  models
    .command("export")
    .description("Print a saved model, which predict, validate and another node can read")
    .argument("<cohort>", COHORT)
    .argument("<version>", "a version, latest, or the modelId of a forecast")
    .requiredOption(...CONFIG)
    .action(exportModel);
  models
    .command("serve")
    .description("Approve, pin or roll back the model that forecasts, and return once it is in force")
    .argument("<cohort>", COHORT)
    .argument("<model>", "a version, latest to follow every refit, or the file of a saved model")
    .requiredOption("--reason <text>", "why, for the log of changes; name no patient")
    .option("--by <name>", "who decided, if not the user who runs this")
    .option("--timeout <seconds>", "how long to wait for a node", toSeconds, 120)
    .requiredOption(...CONFIG)
    .action(serveModel);
}
