import type { Keyed, ModelRecord } from "../../core/outputs.js";
import { versioned } from "../../facts/format-version.js";
import type { RecordAccumulator } from "../client/produce/record-accumulator.js";
import type { StageContext } from "../group/stage.js";
import { type OutputLayout, withLayout } from "../output-writer.js";
import { OWN_KEY_PREFIX } from "../state-topic.js";
import type { OwnTopic } from "../topics/survey.js";

/** The prefix of the state keys that stand in for `NAME.models` on a node that may not use that topic. */
export const FALLBACK_PREFIX = `${OWN_KEY_PREFIX}models/`;

/** Room for a model's key and its batch's header. */
const FRAMING_BYTES = 2048;

export function fitsIn({ maxBytes = Infinity }: OwnTopic, bytes: number): boolean {
  return bytes + FRAMING_BYTES <= maxBytes;
}

/** Adds the records as JSON. They are kept out of the state topic where possible, as each restore reads all of that. */
export function addModels(
  outbox: RecordAccumulator,
  records: readonly Keyed<ModelRecord>[],
  context: StageContext,
  layout: OutputLayout | undefined,
  statePartition: number,
): void {
  const { models, state } = context.topics;
  const topic = withLayout(models, layout);
  for (const { key, value } of records) {
    const json = value && Buffer.from(JSON.stringify(value));
    if (json && !fitsIn(models ?? state, json.length)) warnOfSize(context, models ?? state, json.length);
    else if (topic) outbox.add(topic, key, json);
    else outbox.addTo(state, statePartition, { key: FALLBACK_PREFIX + key, value: json && versioned(json) });
  }
}

/**
 * Replaces a latest model that is too large for the state topic with a tombstone, since writing it would stop
 * the node. A restarted node then waits for a refit.
 */
export function withinMessageLimit(entry: Keyed<Buffer>, context: StageContext): Keyed<Buffer> {
  const { key, value } = entry;
  if (!value || fitsIn(context.topics.state, value.length) || !key.startsWith("latest-model/")) return entry;
  warnOfSize(context, context.topics.state, value.length);
  return { key, value: null };
}

function warnOfSize({ log }: StageContext, { name }: OwnTopic, bytes: number): void {
  log.warn(`A model of ${bytes} bytes is not kept in ${name}. Raise the topic's max.message.bytes`);
}
