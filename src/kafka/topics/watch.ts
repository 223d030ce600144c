import { SprimeError } from "../../errors.js";
import type { TopicDescription } from "../client/cluster.js";
import type { Connection } from "../client/connection.js";
import { isAnotherTopic } from "../client/requests.js";
import { pause } from "../pause.js";
import type { Topics } from "./survey.js";

const POLL_MS = 1000;
/** A broker that is catching up may briefly say that a topic does not exist. */
const ABSENCES_UNTIL_DELETED = 4;

/** Follows the source topics as they come, grow and go, and throws if one of the node's own is taken away. */
export class TopicWatch {
  private readonly seen = new Map<string, TopicDescription>();
  private readonly absences = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly own: Topics,
    private readonly sources: readonly string[],
  ) {
    for (const topic of Object.values(own)) this.seen.set(topic.name, topic);
  }

  /** The partition counts of the topics that the consumer group assigns. */
  get partitionCounts(): Map<string, number> {
    const shared = [...this.sources, this.own.facts.name].flatMap((name) => this.seen.get(name) ?? []);
    return new Map(shared.map(({ name, partitions }) => [name, partitions]));
  }

  async follow(stopping: AbortSignal): Promise<void> {
    while (!stopping.aborted) {
      await pause(POLL_MS, stopping);
      await this.look();
    }
  }

  async look(): Promise<void> {
    const names = [...this.sources, ...Object.values(this.own).map(({ name }) => name)];
    const found = await this.connection.describe(names);
    for (const name of names) {
      const [before, now] = [this.seen.get(name), found.get(name)];
      this.absences.set(name, now ? 0 : (this.absences.get(name) ?? 0) + 1);
      // A topic never loses partitions, so an answer with fewer is out of date.
      const isStale = now?.id !== undefined && now.id === before?.id && now.partitions < before.partitions;
      if (now && !isStale) this.seen.set(name, now);
      else if (this.absences.get(name)! >= ABSENCES_UNTIL_DELETED) this.seen.delete(name);
    }
    this.requireOwnTopics();
  }

  private requireOwnTopics(): void {
    for (const [role, { name, id, partitions }] of Object.entries(this.own)) {
      const now = this.seen.get(name);
      const holdsState = role === "facts" || role === "state";
      const advice = holdsState
        ? "See docs/operations.md"
        : "Start the node again, and it goes on without the lost records";
      if (!now || isAnotherTopic(id, now.id))
        throw new SprimeError(`Topic ${name} was deleted while the node ran. ${advice}`);
      if (holdsState && now.partitions !== partitions) {
        throw new SprimeError(
          `Topic ${name} was given more partitions, which parts groups from their state. ${advice}`,
        );
      }
    }
  }
}
