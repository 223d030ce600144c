import { element, isElement, namesOf, text } from "./element.js";
import type { FhirEntry } from "./entries.js";
import { referredId } from "./identity.js";

const first = (value: unknown): unknown => (Array.isArray(value) ? value[0] : value);

function step(value: unknown, key: string): unknown {
  if (Array.isArray(value) && /^\d+$/.test(key)) return value[Number(key)];
  const parent = element(first(value));
  return Object.hasOwn(parent, key) ? parent[key] : undefined;
}

/**
 * The text at a path such as `meta.source` or `performer.0`. A list stands for its first item, a
 * Reference for its id, a coded element for its code and an Identifier for its value.
 */
export function textAt(entry: FhirEntry, path: string): string | undefined {
  const keys = path.split(/[.[\]]+/).filter(Boolean);
  // `Encounter/7` and a full URL are one stay, so the reference is read as a whole.
  if (keys.at(-1) === "reference") keys.pop();
  const found = first(keys.reduce(step, entry.resource));
  if (!isElement(found)) return typeof found === "boolean" ? String(found) : text(found);
  return text(found.code) ?? text(found.value) ?? namesOf(found)[0] ?? referredId(entry, found);
}
