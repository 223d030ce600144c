import { likelyMistakes } from "./checks/likely-mistakes.js";
import type { KeyPath } from "./problem.js";
import type { Config } from "./schema.js";

/**
 * For each configuration, a function from a key's path to its file and line. It is not a field, since
 * `Config` is a public type.
 */
const places = new WeakMap<Config, (path: KeyPath) => string>();

export function rememberPlaces(config: Config, placeOf: (path: KeyPath) => string): void {
  places.set(config, placeOf);
}

/** The warnings about a valid configuration. Each starts with the file and line of its key. */
export function configWarnings(config: Config): string[] {
  const lines = Array.from(
    likelyMistakes(config),
    ({ path, message }) => `${places.get(config)?.(path) ?? ""}${path.join(".")}: ${message}`,
  );
  return [...new Set(lines)];
}
