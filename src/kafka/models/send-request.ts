import { randomUUID } from "node:crypto";
import type { Config } from "../../config/schema.js";
import type { ServeCommand } from "../../core/serving/serve-command.js";
import { SprimeError } from "../../errors.js";
import { countMembers } from "../client/admin.js";
import type { Connection } from "../client/connection.js";
import { Reader } from "../client/consume/reader.js";
import { listOffsets } from "../client/offsets.js";
import { RecordAccumulator } from "../client/produce/record-accumulator.js";
import { Writer } from "../client/produce/writer.js";
import { stateMessage, stateValue } from "../state-topic.js";
import { surveyTopics } from "../topics/survey.js";
import { fitsIn } from "./model-records.js";
import { SERVE_KEY, type ServeReceipt, type ServeRequest } from "./serve-request.js";

const POLL_MS = 500;

/** Sends the command to the node that owns this partition, and returns once its effect is committed. */
export async function sendServeRequest(
  connection: Connection,
  config: Config,
  partition: number,
  command: ServeCommand,
  timeoutMs: number,
): Promise<void> {
  const request: ServeRequest = { id: randomUUID(), command };
  const message = stateMessage(SERVE_KEY, request);
  const { facts, state, models } = (await surveyTopics(connection, config)).existing;
  if (!facts || !state || (await countMembers(connection, config.name)) === 0)
    throw new SprimeError(
      `No node of ${config.name} is running, so nothing was changed. Start one with \`sprime run\``,
    );
  const small = [facts, state, models].find((topic) => topic && !fitsIn(topic, message.value!.length));
  if (small)
    throw new SprimeError(`The model is larger than ${small.name} takes. Raise its max.message.bytes`);

  const receipts = new Reader(
    connection,
    await listOffsets(connection, [{ topic: state.name, partition }], "stableEnd"),
  );
  const outbox = new RecordAccumulator();
  outbox.addTo(facts, partition, message);
  await (await Writer.open(connection)).write(outbox.byPartition());
  const receipt = await awaitReceipt(receipts, request.id, timeoutMs).finally(() => receipts.close());
  if (!receipt) {
    throw new SprimeError(
      "No node has confirmed the change in time. It stays queued behind the facts that are still to be read, and " +
        "comes into force when a node reaches it. `sprime models list` then shows it",
    );
  }
  if (receipt.refusal !== null)
    throw new SprimeError(`The node refused, and what was serving goes on. ${receipt.refusal}`);
}

async function awaitReceipt(reader: Reader, id: string, timeoutMs: number): Promise<ServeReceipt | null> {
  for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; ) {
    for (const { messages } of await reader.poll(POLL_MS)) {
      for (const { key, value } of messages) {
        const receipt = value && key?.toString() === SERVE_KEY ? stateValue<ServeReceipt>(value) : null;
        if (receipt?.id === id) return receipt;
      }
    }
  }
  return null;
}
