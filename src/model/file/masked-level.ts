import { hashOf } from "./identity.js";

/**
 * What a saved model holds in place of a level that only one or two patients had. Such a level may be free text or an
 * identifier. A row with the same level still finds it, whatever its letter case and spacing.
 */
export function maskedLevel(level: string): string {
  const folded = level.normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase();
  return `rare-${hashOf(folded).slice(0, 8)}`;
}

/** The index of a level among a saved model's, where it may be masked, or -1. */
export function indexOfLevel(saved: readonly string[], level: string): number {
  const index = saved.indexOf(level);
  return index >= 0 ? index : saved.indexOf(maskedLevel(level));
}
