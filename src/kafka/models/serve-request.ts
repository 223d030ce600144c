import type { ServeCommand } from "../../core/serving/serve-command.js";
import { SprimeError } from "../../errors.js";
import { readVersioned } from "../../facts/format-version.js";
import { readModel } from "../../model/file/read.js";
import type { Logger } from "../../observe/log.js";
import type { Incoming } from "../batches/decode.js";
import type { Outgoing } from "../batches/messages.js";
import { OWN_KEY_PREFIX, stateMessage } from "../state-topic.js";

/**
 * The key of a request in the facts topic, and of its receipt in the state topic. A request travels among its group's
 * facts, so that it takes effect once and at one place in the stream, whichever node reads it.
 */
export const SERVE_KEY = `${OWN_KEY_PREFIX}serve`;

const SERVE_KEY_BYTES = Buffer.from(SERVE_KEY);

export interface ServeRequest {
  readonly id: string;
  readonly command: ServeCommand;
}

export interface ServeReceipt {
  readonly id: string;
  /** Why nothing changed, or null if the choice is in force. */
  readonly refusal: string | null;
}

export function isServeRequest({ key }: Incoming): boolean {
  return key?.equals(SERVE_KEY_BYTES) ?? false;
}

/** Carries a request out, and gives the receipt that is to be committed with its effect. */
export function answerServeRequest(
  { value }: Incoming,
  choose: (command: ServeCommand) => void,
  log: Logger,
): Outgoing {
  const { id, command } = readVersioned<ServeRequest>("facts topic", value ?? Buffer.alloc(0), (body) =>
    JSON.parse(body.toString()),
  );
  const { cohort, group, choice } = command;
  let refusal: string | null = null;
  try {
    if (choice !== "latest") readModel(choice.model);
    choose(command);
    log.info(
      { cohort, group, model: choice === "latest" ? choice : choice.id },
      "Changing the serving model",
    );
  } catch (error) {
    if (!(error instanceof SprimeError)) throw error;
    refusal = error.message;
    log.warn({ cohort, group }, `Refused to change the serving model. ${refusal}`);
  }
  return stateMessage(SERVE_KEY, { id, refusal } satisfies ServeReceipt);
}
