import { LIMITS } from "../../limits.js";

export interface Reference {
  readonly subject: string;
  readonly version: number;
}

export interface Registered {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly Reference[] | null;
}

/** One text for the decoder: the schema, after those of other subjects whose types it uses. */
export async function withReferences(
  root: Registered,
  fetch: (reference: Reference) => Promise<Registered | undefined>,
): Promise<string | undefined> {
  const seen = new Set<string>();
  const texts: string[] = [];
  const gather = async ({ schema, references }: Registered): Promise<boolean> => {
    for (const reference of references ?? []) {
      const name = `${reference.version} ${reference.subject}`;
      if (seen.has(name)) continue;
      const found = seen.add(name).size <= LIMITS.schemaReferences && (await fetch(reference));
      if (!found || !(await gather(found))) return false;
    }
    texts.push(schema);
    return true;
  };
  if (!(await gather(root))) return undefined;
  return texts.length === 1 ? root.schema : `{"type":"sequence","schemas":[${texts.join()}]}`;
}
