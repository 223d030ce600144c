import { existsSync } from "node:fs";
import { basename, relative, resolve, sep } from "node:path";
import { fileSize } from "../bytes.js";
import { isFolder, listFolder } from "../folder.js";

/** A file that a command's arguments stand for. */
export interface FoundFile {
  readonly path: string;
  /** From an argument `TOPIC=FILE`. */
  readonly topic: string | undefined;
  /** What the file is called without its extensions, then each folder above it up to the one given. */
  readonly names: readonly string[];
  /** Whether it was found in a folder. An unreadable file in a folder does not stop the others from being read. */
  readonly isListed: boolean;
}

const EXTENSIONS =
  /(?:\.(?:csv|tsv|txt|dat|json|jsonl|ndjson|avro|parquet|pq|xlsx|hl7|snappy|zstd|gzip|gz))+$/i;

/** The name that the parts of one table share, as `labs-2024-01` and `labs-2024-02` do. */
export const withoutNumber = (name: string): string => name.replace(/(?<=\p{L})[ ._-]*\d[\d ._-]*$/u, "");

/** Splits `TOPIC=FILE`, unless a file with the whole name, such as `a=b.csv`, exists. */
function splitArgument(argument: string): { topic: string | undefined; root: string } {
  const [, topic, root] = /^([\w.-]+)=(.+)$/s.exec(argument) ?? [];
  return root === undefined || existsSync(argument) ? { topic: undefined, root: argument } : { topic, root };
}

function namesOf(path: string, root: string): string[] {
  const steps = [basename(resolve(root)), ...relative(root, path).split(sep)].filter(Boolean);
  return steps.map((step) => step.replace(EXTENSIONS, "")).reverse();
}

/** Each argument is a file or a folder, with or without `TOPIC=` before it. A mistyped name fails here, before anything is read. */
export function findFiles(
  args: readonly string[],
  onDocuments: (paths: readonly string[]) => void,
): FoundFile[] {
  const documents: string[] = [];
  const files = args.map(splitArgument).flatMap(({ topic, root }) => {
    fileSize(root);
    const isListed = isFolder(root);
    const paths = isListed ? listFolder(root, (path) => documents.push(path)) : [root];
    return paths.map((path) => ({ path, topic, names: namesOf(path, root), isListed }));
  });
  if (documents.length > 0) onDocuments(documents);
  return files;
}
