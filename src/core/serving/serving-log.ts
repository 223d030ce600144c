import { LIMITS } from "../../limits.js";
import type { ModelName, ServingChange } from "../outputs.js";

export type ChangeTime = Pick<ServingChange, "at" | "streamTime">;

const nameOnly = (model: ModelName | undefined): ModelName | null =>
  model ? { version: model.version, id: model.id } : null;

/** The changes of one group's serving model. The most recent are held here, and `NAME.models` has them all. */
export class ServingLog {
  /** Replaced and never edited, so that a change shows as another array. */
  recent: readonly ServingChange[] = [];
  private readonly undated: Omit<ServingChange, "number" | "at">[] = [];

  /** `streamTime` is read at each change, since rows may close between the change and its commit. */
  constructor(private readonly streamTime: () => number | null) {}

  add(
    cause: Pick<ServingChange, "by" | "reason" | "rule">,
    from: ModelName | undefined,
    to: ModelName | undefined,
  ): void {
    this.undated.push({ ...cause, streamTime: this.streamTime(), from: nameOnly(from), to: nameOnly(to) });
  }

  /** Numbers and dates the changes that were added since the last call. `at` is 0 until a replay's first tick. */
  takeNew({ at, streamTime }: ChangeTime): ServingChange[] {
    if (this.undated.length === 0 || (at === 0 && streamTime === null)) return [];
    const first = (this.recent.at(-1)?.number ?? 0) + 1;
    const changes = this.undated
      .splice(0)
      .map((change, i) => ({ number: first + i, at: at || streamTime!, ...change }));
    this.recent = [...this.recent, ...changes].slice(-LIMITS.recentServingChanges);
    return changes;
  }
}
