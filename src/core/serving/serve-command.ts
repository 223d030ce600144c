import type { KeptModel } from "../outputs.js";

/** What `models serve` asks of a group. It carries the whole model, so the core need not hold old versions. */
export interface ServeCommand {
  readonly cohort: string;
  readonly group: string | null;
  readonly choice: KeptModel | "latest";
  readonly by: string;
  readonly reason: string;
}
