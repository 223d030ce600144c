/** A registry's rules can have a serializer encrypt fields. Their text then looks like any other identifier or level. */
import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { splitFields } from "../../config/split-fields.js";
import { isObject } from "../../formats/json.js";
import { foldName } from "../../formats/names.js";
import type { Registered, SchemaRule } from "./references.js";

/** Whether the source would read anything that the schema's rules encrypt. True if in doubt. */
export function readsEncrypted(registered: Registered, config: Config, source: SourceConfig): boolean {
  const encrypts = ({ type, disabled }: SchemaRule): boolean => !disabled && /^ENCRYPT/.test(type ?? "");
  if (registered.ruleSet?.encodingRules?.some(encrypts)) return true;
  const rules = registered.ruleSet?.domainRules?.filter(encrypts) ?? [];
  if (rules.length === 0) return false;
  const isMapped = source.format === "record" || source.format === "result";
  if (!isMapped || rules.some(({ tags }) => !tags?.length)) return true;
  const fields = taggedFields(registered, new Set(rules.flatMap(({ tags }) => tags ?? [])));
  const wanted = wantedNames(config, source);
  return (
    fields.length === 0 ||
    fields.some((field) => wanted.some((name) => mayMatch(field, name) || mayMatch(name, field)))
  );
}

function mayMatch(name: string, pattern: string): boolean {
  const [stem, rest] = pattern.split("*");
  return rest === undefined
    ? foldName(name) === foldName(pattern)
    : foldName(name).startsWith(foldName(stem!));
}

/** Each part of each path that the configuration names. */
function wantedNames(config: Config, { fields }: SourceConfig): string[] {
  const { groups, timeOfDay, ...mapped } = fields;
  const paths = [
    "unit",
    ...Object.values(mapped),
    ...Object.values(groups ?? {}),
    ...Object.values(timeOfDay ?? {}),
    ...splitFields(config),
    ...config.variables.flatMap(({ from, at }) => [...from, at]),
  ];
  return paths.flatMap((path) => (path ? [path, ...path.split(".")] : []));
}

function taggedFields({ schema, metadata }: Registered, tags: ReadonlySet<string>): string[] {
  const hasTag = (list: unknown): boolean => Array.isArray(list) && list.some((tag) => tags.has(tag));
  const paths = Object.entries(metadata?.tags ?? {}).filter(([, list]) => hasTag(list));
  const names = paths.map(([path]) => path.split(".").at(-1)!);
  // Avro gives a field a name; JSON Schema gives it a key.
  const unvisited: [key: string, node: unknown, isInside: boolean][] = [["", parseSchema(schema), false]];
  for (const [key, node, isInside] of unvisited) {
    if (typeof node !== "object" || node === null) continue;
    const isTagged = isInside || (isObject(node) && hasTag(node["confluent:tags"]));
    if (isTagged && isObject(node)) names.push(typeof node.name === "string" ? node.name : key);
    for (const [name, child] of Object.entries(node)) unvisited.push([name, child, isTagged]);
  }
  return names;
}

function parseSchema(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
