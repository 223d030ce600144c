import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { UsageError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { crossCheck } from "./checks/cross-checks.js";
import { type Environment, type LineProblem, YamlDocument } from "./parsing/document.js";
import { setAsideAt } from "./parsing/placeholders.js";
import { expectation, schemaProblems } from "./parsing/schema-problems.js";
import { resolveFiles } from "./parsing/secrets.js";
import type { Problem } from "./problem.js";
import { resolveDefaults } from "./resolve.js";
import { type Config, configSchema } from "./schema.js";
import { rememberPlaces } from "./warnings.js";

export { configWarnings } from "./warnings.js";

/** How many faulty keys are set aside to find further problems. A data file named by mistake may have thousands. */
const MOST_SET_ASIDE = 100;

export interface ParseOptions {
  /** Named in errors. Paths in the configuration are relative to it. */
  readonly file?: string;
  /** Where `${NAME}` is looked up; the process's environment if left out. */
  readonly env?: Environment;
}

export function loadConfig(path: string): Config {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(
      `Cannot read the configuration ${path}: ${code === "ENOENT" ? "no such file" : code}`,
    );
  }
  return parseConfig(text, { file: path });
}

/** Throws an error that lists every problem with its line. */
export function parseConfig(text: string, options: ParseOptions = {}): Config {
  const { file = "configuration", env = process.env } = options;
  const yaml = new YamlDocument(text, env);
  if (yaml.problems.length > 0) throw refusal(file, yaml.problems);

  const { config, problems } = validate(yaml, dirname(file));
  if (!config || problems.length > 0) throw refusal(file, problems);
  rememberPlaces(config, (path) => `${file}:${yaml.lineOf(path)}: `);
  return config;
}

function validate(
  yaml: YamlDocument,
  folder: string,
  depth = 0,
): { config?: Config; problems: (Problem & LineProblem)[] } {
  const locate = ({ path, message }: Problem): Problem & LineProblem => ({
    path,
    line: yaml.lineOf(path),
    message: `${path.map(String).join(".") || "the file"}: ${message}`,
  });
  const parsed = configSchema.safeParse(yaml.data(), { error: expectation });
  if (parsed.success) {
    const fileProblems = resolveFiles(parsed.data, folder);
    const config = resolveDefaults(parsed.data);
    return { config, problems: [...fileProblems, ...crossCheck(config)].map(locate) };
  }
  const problems = schemaProblems(parsed.error.issues).map(locate);
  if (problems.filter(({ path }) => yaml.retype(path)).length > 0) return validate(yaml, folder, depth);
  // Validate again without the faulty keys, so that one run also reports the problems that they hide.
  const hasSetAside = problems.some(({ path }) => setAsideAt(yaml, path));
  if (!hasSetAside || depth >= MOST_SET_ASIDE) return { problems };
  const hidden = validate(yaml, folder, depth + 1).problems.filter(
    (later) => !problems.some((first) => overlap(first, later)),
  );
  return { problems: [...problems, ...hidden] };
}

function overlap(a: Problem, b: Problem): boolean {
  return a.path.slice(0, b.path.length).every((key, depth) => key === b.path[depth]);
}

function refusal(file: string, problems: readonly LineProblem[]): UsageError {
  const lines = problems
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, message }) => `${file}:${line}: ${message}`);
  return new UsageError([...new Set(lines)].join("\n"));
}

/** Decodes a file as editors save it: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  if (first === 0x1f && second === 0x8b)
    return decodeText(gunzipSync(bytes, { maxOutputLength: LIMITS.messageBytes }));
  let encoding = isUtf8(bytes) ? "utf-8" : "windows-1252";
  if ((first === 0xff && second === 0xfe) || second === 0) encoding = "utf-16le";
  else if ((first === 0xfe && second === 0xff) || first === 0) encoding = "utf-16be";
  // Streaming takes Node's full decoder; its one-shot path reads Windows-1252 as Latin-1.
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}
