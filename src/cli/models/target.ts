import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { KeptModel } from "../../core/outputs.js";
import { SprimeError, UsageError } from "../../errors.js";
import { Connection } from "../../kafka/client/connection.js";
import type { GroupAddress, ModelStore } from "../../kafka/models/model-store.js";
import { kafkaOf } from "../../kafka/settings.js";

export interface NamedGroup extends GroupAddress {
  readonly settings: CohortConfig;
}

export const labelOf = ({ cohort, group }: GroupAddress): string =>
  group === null ? cohort : `${cohort}/${group}`;

export const printWarning = (message: string): void => void process.stderr.write(`Warning: ${message}\n`);

/** Reads `COHORT[/GROUP]`. A group's own name may hold a slash. */
export function parseGroup({ cohorts }: Config, text: string): NamedGroup {
  const [cohort = "", ...rest] = text.split("/");
  const settings = cohorts.find(({ name }) => name === cohort);
  if (!settings) {
    const known = cohorts.map(({ name }) => name).join(", ");
    throw new UsageError(`The configuration has no cohort ${cohort}. It has ${known}`);
  }
  const group = rest.join("/") || null;
  if (group !== null && settings.splitBy === undefined)
    throw new UsageError(`Cohort ${cohort} has no splitBy, so name it without a group`);
  return { cohort, group, settings };
}

export function parseOneGroup(config: Config, text: string): NamedGroup {
  const named = parseGroup(config, text);
  const { cohort, group, settings } = named;
  if (group === null && settings.splitBy !== undefined) {
    throw new UsageError(
      `Cohort ${cohort} has a model for each ${settings.splitBy}, so name one as ${cohort}/GROUP. \`sprime models list\` shows them`,
    );
  }
  return named;
}

export async function withConnection(
  config: Config,
  use: (connection: Connection) => Promise<void>,
): Promise<void> {
  const connection = new Connection(kafkaOf(config));
  await use(connection).finally(() => connection.close());
}

export async function findVersion(
  store: ModelStore,
  name: GroupAddress,
  version: number,
): Promise<KeptModel> {
  const kept = await store.find(name, version);
  if (kept) return kept;
  const latest = store.serving(name).latest?.version;
  const cause =
    latest === undefined
      ? "It has no saved version yet"
      : version > latest
        ? `The latest is ${latest}`
        : "An old version is kept only if it was chosen or made a forecast";
  throw new SprimeError(`${labelOf(name)} has no version ${version}. ${cause}. See \`sprime models list\``);
}
