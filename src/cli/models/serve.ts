import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../config/load.js";
import { fileModel } from "../../core/serving/kept-model.js";
import type { ServeCommand } from "../../core/serving/serve-command.js";
import { SprimeError, UsageError } from "../../errors.js";
import { readServable } from "../../files/served-models.js";
import { ModelStore } from "../../kafka/models/model-store.js";
import { sendServeRequest } from "../../kafka/models/send-request.js";
import { LIMITS } from "../../limits.js";
import { findVersion, labelOf, parseOneGroup, printWarning, withConnection } from "./target.js";
import { modelWords } from "./wording.js";

/** A node that has just been upgraded commits within this time, even with no facts to read. */
const FIRST_COMMIT_MS = 8000;

interface ServeFlags {
  readonly config: string;
  readonly reason: string;
  readonly by?: string;
  readonly timeout: number;
}

export async function serveModel(cohort: string, model: string, flags: ServeFlags): Promise<void> {
  const config = loadConfig(flags.config);
  const name = parseOneGroup(config, cohort);
  const reason = requireText("--reason", flags.reason, LIMITS.reasonLength);
  const by = requireText("--by", flags.by ?? loginName(), LIMITS.labelLength);
  const version = /^\d+$/.test(model) ? Number(model) : null;
  if (version === 0) throw new UsageError("Version 0 stands for a file. Give the file itself");
  const isFile = version === null && model !== "latest";
  const file = isFile ? fileModel(readServable(model, config, name.settings)) : null;
  await withConnection(config, async (connection) => {
    let store = await ModelStore.open(connection, config, printWarning, name);
    if (store.isFromEarlierRelease) {
      await sleep(FIRST_COMMIT_MS);
      store = await ModelStore.open(connection, config, printWarning, name);
    }
    if (store.isFromEarlierRelease)
      throw new SprimeError(
        "The state was last written by an earlier release, so nothing was changed. Upgrade the nodes, and start them",
      );
    if (name.group !== null && !store.groupsOf(name.cohort).includes(name.group))
      throw new SprimeError(
        `Cohort ${name.cohort} has no group ${name.group} yet. See \`sprime models list\``,
      );
    const choice = version === null ? (file ?? "latest") : await findVersion(store, name, version);
    const command: ServeCommand = { cohort: name.cohort, group: name.group, choice, by, reason };
    await sendServeRequest(connection, config, store.partitionOf(name), command, flags.timeout * 1000);
    const served = choice === "latest" ? "the latest version, and each that follows" : modelWords(choice);
    process.stdout.write(`${labelOf(name)} now serves ${served}\n`);
  });
}

function requireText(flag: string, text: string, longest: number): string {
  const trimmed = text.trim();
  if (trimmed === "") throw new UsageError(`${flag} is empty, and the log of changes needs it`);
  if (trimmed.length > longest) throw new UsageError(`${flag} is longer than ${longest} characters`);
  return trimmed;
}

/** A container's user often has a number and no name. */
function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    return `user ${process.getuid?.()}`;
  }
}
