import { loadConfig } from "../../config/load.js";
import type { KeptModel } from "../../core/outputs.js";
import { SprimeError, UsageError } from "../../errors.js";
import { type GroupAddress, ModelStore } from "../../kafka/models/model-store.js";
import { readModel } from "../../model/file/read.js";
import { modelText } from "../../model/file/save.js";
import { findVersion, labelOf, parseOneGroup, printWarning, withConnection } from "./target.js";

const MODEL_ID = /^[0-9a-f]{16}$/;

export async function exportModel(
  cohort: string,
  version: string,
  options: { config: string },
): Promise<void> {
  const config = loadConfig(options.config);
  const name = parseOneGroup(config, cohort);
  if (!MODEL_ID.test(version) && !/^(\d+|latest)$/.test(version))
    throw new UsageError("Expected the number of a version, latest, or a model's id of 16 characters");
  await withConnection(config, async (connection) => {
    const { model } = await findNamed(
      await ModelStore.open(connection, config, printWarning, name),
      name,
      version,
    );
    readModel(model);
    process.stdout.write(modelText(model));
  });
}

async function findNamed(store: ModelStore, name: GroupAddress, version: string): Promise<KeptModel> {
  if (MODEL_ID.test(version)) return findById(store, name, version);
  const { latest, choice } = store.serving(name);
  if (version === "latest") {
    if (latest) return latest;
    throw new SprimeError(`${labelOf(name)} has no saved version yet`);
  }
  if (Number(version) > 0) return findVersion(store, name, Number(version));
  const files = [...new Set(choice?.changes.flatMap(({ to }) => (to?.version === 0 ? [to.id] : [])))];
  if (files.length === 1) return findById(store, name, files[0]!);
  const cause =
    files.length === 0 ? "none has served" : `several have served. Name one by its id: ${files.join(", ")}`;
  throw new SprimeError(`Version 0 stands for a file, and for ${labelOf(name)} ${cause}`);
}

async function findById(store: ModelStore, name: GroupAddress, id: string): Promise<KeptModel> {
  const file = await store.find(name, id);
  if (file) return file;
  for (const listing of await store.listings()) {
    if (
      "id" in listing &&
      listing.id === id &&
      listing.cohort === name.cohort &&
      listing.group === name.group
    )
      return findVersion(store, name, listing.version);
  }
  throw new SprimeError(`${labelOf(name)} has no model with the id ${id}. See \`sprime models list\``);
}
