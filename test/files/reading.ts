import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pickSource, readFacts } from "../../src/files/read-facts.js";
import { splitText } from "../../src/files/text/split-text.js";
import { collector, configOf } from "../formats/decoding.js";
import { scratchFolder } from "../support/cli.js";

export function saved(content: string | Buffer, name = "export") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A folder with these contents, by path. */
export function folderOf(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function readPaths(paths, config, topic?: string) {
  const { sink, finish } = collector(config);
  const notices: string[] = [];
  await readFacts(paths, config, pickSource(config, topic), sink, {
    onNotice: (notice) => notices.push(notice),
  });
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
