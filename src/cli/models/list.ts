import { loadConfig } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { ServingRule } from "../../core/outputs.js";
import { SprimeError } from "../../errors.js";
import { keyOf } from "../../facts/key.js";
import { type ModelListing, ModelStore } from "../../kafka/models/model-store.js";
import { type NamedGroup, parseGroup, printWarning, withConnection } from "./target.js";
import { type GroupModels, groupText } from "./wording.js";

const TIME_FIELDS = ["at", "streamTime", "windowEnd"];

export async function listModels(
  only: string | undefined,
  options: { config: string; json?: true },
): Promise<void> {
  const config = loadConfig(options.config);
  const named = only === undefined ? null : parseGroup(config, only);
  await withConnection(config, async (connection) => {
    const store = await ModelStore.open(connection, config, printWarning);
    const byGroup = new Map<string, ModelListing[]>();
    for (const listing of await store.listings()) {
      const key = keyOf(listing.cohort, listing.group);
      if (!byGroup.get(key)?.push(listing)) byGroup.set(key, [listing]);
    }
    const groups = groupsToList(config, store, named).map((name) =>
      describe(store, name, byGroup.get(keyOf(name.cohort, name.group)) ?? []),
    );
    const text = options.json ? JSON.stringify(groups, withIsoTimes, 2) : groups.map(groupText).join("\n\n");
    process.stdout.write(`${text || "No group has a model yet"}\n`);
  });
}

function groupsToList({ cohorts }: Config, store: ModelStore, named: NamedGroup | null): NamedGroup[] {
  if (named?.group) {
    if (store.groupsOf(named.cohort).includes(named.group)) return [named];
    throw new SprimeError(`Cohort ${named.cohort} has no group ${named.group} yet`);
  }
  return (named ? [named.settings] : cohorts).flatMap((settings) => {
    const groups = settings.splitBy === undefined ? [null] : store.groupsOf(settings.name);
    return groups.map((group) => ({ cohort: settings.name, group, settings }));
  });
}

/**
 * A group's versions and changes. The state says what serves now, and also holds the recent changes, in case
 * `NAME.models` was lost.
 */
function describe(store: ModelStore, name: NamedGroup, listings: readonly ModelListing[]): GroupModels {
  const { choice, latest, pinned } = store.serving(name);
  const rule = choice?.rule ?? configuredRule(name.settings);
  const serving = rule === "latest" ? latest : pinned;
  const kept = [...listings.filter((listing) => "id" in listing), latest ?? [], pinned ?? []].flat();
  const changes = [
    ...listings.flatMap((listing) => ("change" in listing ? [listing.change] : [])),
    ...(choice?.changes ?? []),
  ];
  return {
    cohort: name.cohort,
    group: name.group,
    rule,
    serving: serving ? { version: serving.version, id: serving.id } : null,
    versions: distinct(kept, ({ version, id }) => version || id)
      .sort((a, b) => a.version - b.version)
      .map(({ version, id, summary }) => ({
        version,
        id,
        serving: version === serving?.version && id === serving.id,
        ...summary,
      })),
    changes: distinct(changes, ({ number }) => number).sort((a, b) => a.number - b.number),
  };
}

function configuredRule({ serve }: CohortConfig): ServingRule {
  return serve === "latest" || serve === "approved" ? serve : "file";
}

function distinct<Item>(items: readonly Item[], identity: (item: Item) => unknown): Item[] {
  return [...new Map(items.map((item) => [identity(item), item])).values()];
}

function withIsoTimes(field: string, value: unknown): unknown {
  return TIME_FIELDS.includes(field) && typeof value === "number" ? new Date(value).toISOString() : value;
}
