import type { KeyPath } from "../problem.js";
import type { YamlDocument } from "./document.js";

/** Valid values to put in place of faulty required keys. A `*` matches any name or list index. */
const PLACEHOLDERS: readonly (readonly [path: string, value: (path: KeyPath) => unknown])[] = [
  ["name", () => "name"],
  ["sources", () => [{ topic: "topic" }]],
  ["sources.*", ([, index]) => ({ topic: `topic-${String(index)}` })],
  ["sources.*.topic", ([, index]) => `topic-${String(index)}`],
  ["variables.*", () => ({})],
  ["cohorts.*.window", () => ({ type: "cumulative" })],
  ["cohorts.*.followUp.to", () => "3650d"],
];

/** Removes or replaces a faulty key, or else its parent, so that other checks can run. Returns whether it could. */
export function setAsideAt(yaml: YamlDocument, path: KeyPath): boolean {
  if (path.length === 0) return false;
  const placeholder = PLACEHOLDERS.find(([pattern]) => {
    const steps = pattern.split(".");
    return steps.length === path.length && steps.every((step, i) => step === "*" || step === path[i]);
  });
  if (placeholder) return yaml.replace(path, placeholder[1](path));
  return yaml.remove(path) || setAsideAt(yaml, path.slice(0, -1));
}
