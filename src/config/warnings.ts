import { doubts } from "./checks/doubts.js";
import type { KeyPath } from "./problem.js";
import type { Config } from "./schema.js";

/** Kept beside the configuration, which is a public type. */
const places = new WeakMap<Config, (path: KeyPath) => string>();

export function rememberPlaces(config: Config, placeOf: (path: KeyPath) => string): void {
  places.set(config, placeOf);
}

/** Each starts with the file and line of its key. */
export function configWarnings(config: Config): string[] {
  const lines = Array.from(
    doubts(config),
    ({ path, message }) => `${places.get(config)?.(path) ?? ""}${path.join(".")}: ${message}`,
  );
  return [...new Set(lines)];
}
