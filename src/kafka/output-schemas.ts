import { fingerprint } from "../formats/avro-fingerprint.js";
import { OUTPUTS, type OutputName } from "../formats/output/avro.js";
import { isFailure } from "./client/failure.js";
import type { Registry } from "./registry/client.js";
import type { Topics } from "./topics/survey.js";

/** The registry's id for each output's schema. That of `forecasts` is null where the output has none. */
export interface SchemaIds extends Readonly<Record<OutputName, number | null>> {
  /** An earlier release's schema of an update, which is written where the registry refuses this release's. */
  readonly updateSchema?: string;
}

/**
 * Registers the outputs' schemas. If the registry refuses one that is new in this release, the node goes on
 * without it.
 */
export async function registerOutputs(
  topics: Topics,
  registry: Registry,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<SchemaIds> {
  const register = (name: OutputName, schema = OUTPUTS[name].schemaText): Promise<number> =>
    registry.register(`${topics[name]!.name}-value`, schema, signal);

  async function registerUpdates(): Promise<Pick<SchemaIds, "coefficients" | "updateSchema">> {
    try {
      return { coefficients: await register("coefficients") };
    } catch (error) {
      if (!isFailure(error, "DENIED")) throw error;
      const held = await registry.latest(`${topics.coefficients.name}-value`, signal);
      if (typeof held === "string" || held.id === undefined || !isOwnSchema(held.schema)) throw error;
      warn(
        `${error.message}. Updates keep the schema that the subject holds, without the fields that it lacks`,
      );
      return { coefficients: held.id, updateSchema: held.schema };
    }
  }

  async function registerForecasts(): Promise<number | null> {
    try {
      return topics.forecasts ? await register("forecasts") : null;
    } catch (error) {
      if (!isFailure(error, "DENIED")) throw error;
      warn(
        `${error.message}. Nothing is published to ${topics.forecasts!.name} until the node starts with that right`,
      );
      return null;
    }
  }

  return {
    ...(await registerUpdates()),
    imputed: await register("imputed"),
    "dead-letters": await register("dead-letters"),
    forecasts: await registerForecasts(),
  };
}

/** Whether some release wrote its updates with this schema. */
function isOwnSchema(schema: string): boolean {
  try {
    const print = fingerprint(schema);
    return OUTPUTS.coefficients
      .decoders()
      .some(({ singleObjectHeader }) => singleObjectHeader.includes(print));
  } catch {
    return false;
  }
}
