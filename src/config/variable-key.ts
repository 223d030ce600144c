import { createHash } from "node:crypto";

/**
 * A hash of a variable's name. Stored facts use it and not the index, so variables can be added, removed or
 * reordered.
 */
export function variableKey(name: string): number {
  return createHash("sha256").update(name).digest().readInt32BE(0);
}

/** Letter case and outer spaces do not tell levels apart. */
export function levelKey(level: string): string {
  return level.trim().toLowerCase();
}
