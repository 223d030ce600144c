import { readFileSync } from "node:fs";

/** The text of one of the package's own schemas, which are the sole source of the wire types. */
export function schemaFile(name: string): string {
  return readFileSync(new URL(`../../schemas/${name}.avsc`, import.meta.url), "utf8");
}
