import type { YamlDocument } from "./document.js";
import type { KeyPath } from "./problem.js";

/** For keys that cannot be left out. A `*` is any name or place in a list. */
const STAND_INS: readonly (readonly [path: string, value: (path: KeyPath) => unknown])[] = [
  ["name", () => "name"],
  ["sources", () => [{ topic: "topic" }]],
  ["sources.*", ([, index]) => ({ topic: `topic-${String(index)}` })],
  ["sources.*.topic", ([, index]) => `topic-${String(index)}`],
  ["variables.*", () => ({})],
  ["cohorts.*.window", () => ({ type: "cumulative" })],
  ["cohorts.*.followUp.to", () => "3650d"],
];

/** Takes a faulty key out of the way of the other checks, or the nearest key above it. Says whether it could. */
export function setAsideAt(yaml: YamlDocument, path: KeyPath): boolean {
  if (path.length === 0) return false;
  const standIn = STAND_INS.find(([pattern]) => {
    const steps = pattern.split(".");
    return steps.length === path.length && steps.every((step, i) => step === "*" || step === path[i]);
  });
  if (standIn) return yaml.replace(path, standIn[1](path));
  return yaml.remove(path) || setAsideAt(yaml, path.slice(0, -1));
}
