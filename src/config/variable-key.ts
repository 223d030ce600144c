import { createHash } from "node:crypto";

/** Names a variable in stored facts, so that they outlast variables being added, removed or reordered. */
export function variableKey(name: string): number {
  return createHash("sha256").update(name).digest().readInt32BE(0);
}

/** Letter case and outer spaces do not tell levels apart. */
export function levelKey(level: string): string {
  return level.trim().toLowerCase();
}
