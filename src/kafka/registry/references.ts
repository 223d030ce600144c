import { LIMITS } from "../../limits.js";

export interface Reference {
  readonly subject: string;
  readonly version: number;
}

export interface SchemaRule {
  readonly type?: string;
  readonly tags?: readonly string[] | null;
  readonly disabled?: boolean;
}

export interface Registered {
  readonly schema: string;
  readonly id?: number;
  readonly schemaType?: string;
  readonly subject?: string;
  readonly references?: readonly Reference[] | null;
  /** Tags by a field's path, where they are not in the schema itself. */
  readonly metadata?: { readonly tags?: Readonly<Record<string, readonly string[]>> | null } | null;
  readonly ruleSet?: {
    readonly domainRules?: readonly SchemaRule[] | null;
    readonly encodingRules?: readonly SchemaRule[] | null;
  } | null;
}

/** Joins a schema and the schemas that it refers to into one text for the decoder, each before its first use. */
export async function withReferences<Missing extends string>(
  root: Registered,
  fetch: (reference: Reference) => Promise<Registered | Missing>,
): Promise<Registered | Missing | "absent"> {
  if (root.schemaType === "PROTOBUF") return root;
  const seen = new Set<string>();
  const texts: string[] = [];
  const gather = async ({ schema, references }: Registered): Promise<Missing | "absent" | null> => {
    for (const reference of references ?? []) {
      const name = `${reference.version} ${reference.subject}`;
      if (seen.has(name)) continue;
      const found = seen.add(name).size <= LIMITS.schemaReferences ? await fetch(reference) : "absent";
      const missing = typeof found === "string" ? found : await gather(found);
      if (missing) return missing;
    }
    texts.push(schema);
    return null;
  };
  const missing = await gather(root);
  if (missing) return missing;
  return texts.length === 1 ? root : { ...root, schema: `{"type":"sequence","schemas":[${texts.join()}]}` };
}
