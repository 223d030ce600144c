import type { Config } from "../../config/schema.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { Logger } from "../../observe/log.js";
import type { Monitor } from "../../observe/monitor.js";
import type { Connection } from "../client/connection.js";
import { KafkaFailure } from "../client/failure.js";
import type { OutputWriter } from "../output-writer.js";
import type { Topics } from "../topics/survey.js";

/** Time to finish a transaction when asked to stop. One that is cut short is redone by the next owner. */
const GRACE_MS = 5000;

/** What the cohort stages of a node share. */
export interface StageContext {
  readonly config: Config;
  readonly topics: Topics;
  readonly outputs: OutputWriter;
  readonly monitor: Monitor;
  readonly log: Logger;
  /** Ends the process with advice if memory has run out. */
  readonly checkMemory: () => void;
  /** By cohort, the saved model that its `serve` names. */
  readonly servedModels: ReadonlyMap<string, SavedModel>;
}

export interface Stage {
  readonly name: string;
  /** Returns once `stopping` aborts and the work in hand is committed. */
  run(connection: Connection, stopping: AbortSignal): Promise<void>;
}

/** One run of a stage. After a failure the node discards it and starts another. */
export class StageRun<Kind extends Stage> {
  ended = false;
  private readonly stopping = new AbortController();
  readonly done: Promise<void>;

  constructor(
    readonly stage: Kind,
    private readonly connection: Connection,
    onRestart: (cause: string) => void,
    onFatal: (error: unknown) => void,
  ) {
    this.done = stage
      .run(connection, this.stopping.signal)
      .catch((error: unknown) => {
        if (!(error instanceof KafkaFailure) || error.remedy === "stop") onFatal(error);
        else if (!this.stopping.signal.aborted) onRestart(error.message);
      })
      .finally(() => {
        connection.close();
        this.ended = true;
      });
  }

  async stop(graceMs = GRACE_MS): Promise<void> {
    this.stopping.abort();
    const timer = setTimeout(() => this.connection.close(), graceMs);
    await this.done;
    clearTimeout(timer);
  }
}
