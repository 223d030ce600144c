import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readFacts } from "../../src/files/read-facts.js";
import { splitText } from "../../src/files/text/split-text.js";
import { collector, configOf } from "../formats/decoding.js";
import { scratchFolder } from "../support/cli.js";

export function saved(content: string | Buffer, name = "export") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export async function readPaths(paths, config) {
  const { sink, finish } = collector(config);
  const notices: string[] = [];
  await readFacts(paths, config, config.sources[0], sink, { onNotice: (notice) => notices.push(notice) });
  const result = finish();
  return { ...result, notices, lines: result.letters.map(({ source }) => source.line) };
}

/** Saves the content under a name with no extension, and reads it as the first source. */
export const read = (content, settings = {}) => readPaths([saved(content)], configOf(settings));

/** What a splitter makes of text that arrives in pieces of this length. */
export async function inPieces(splitter, text: string, length: number) {
  async function* pieces() {
    for (let at = 0; at < text.length; at += length) yield text.slice(at, at + length);
  }
  const entries = [];
  for await (const batch of splitText(pieces(), splitter)) entries.push(...batch);
  return entries;
}
