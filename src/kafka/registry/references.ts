import { LIMITS } from "../../limits.js";

export interface Reference {
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

export interface Registered {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly Reference[] | null;
}

/** One self-contained schema: each named type that lives under another subject is put in at its first use. */
export async function inlineReferences(
  root: Registered,
  fetch: (reference: Reference) => Promise<Registered | undefined>,
): Promise<string | undefined> {
  const texts = new Map<string, string>();
  const wanted = [...(root.references ?? [])];
  for (const reference of wanted) {
    if (texts.has(reference.name)) continue;
    const found = texts.size < LIMITS.schemaReferences ? await fetch(reference) : undefined;
    if (!found) return undefined;
    texts.set(reference.name, found.schema);
    wanted.push(...(found.references ?? []));
  }
  if (texts.size === 0) return root.schema;
  try {
    return JSON.stringify(inline(JSON.parse(root.schema), "", texts));
  } catch {
    return undefined;
  }
}

function inline(schema: unknown, namespace: string, unused: Map<string, string>): unknown {
  if (Array.isArray(schema)) return schema.map((branch) => inline(branch, namespace, unused));
  if (typeof schema === "string") {
    const name = [`${namespace}.${schema}`, schema].find((candidate) => unused.has(candidate));
    if (name === undefined) return schema;
    const definition = JSON.parse(unused.get(name)!);
    unused.delete(name);
    return inline({ namespace: "", ...definition }, "", unused);
  }
  const node = { ...(schema as Record<string, unknown>) };
  const qualifier = /^(.*)\.[^.]*$/.exec(String(node.name))?.[1] ?? node.namespace;
  const inner = node.fields && typeof qualifier === "string" ? qualifier : namespace;
  for (const key of ["type", "items", "values", "fields"]) {
    if (key in node) node[key] = inline(node[key], inner, unused);
  }
  return node;
}
