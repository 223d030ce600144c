import { expect } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { draftConfig, filesToDraft } from "../../src/draft/draft.js";
import { folderOf, readPaths } from "../files/reading.js";

export const people = Array.from({ length: 30 }, (_, i) => i);
export const id = (i) => `MARKER${i}`;
export const date = (days) => new Date(Date.UTC(2024, 0, 1 + days)).toISOString().slice(0, 10);

/** A CSV table with the rows that `rowsOf` gives for each patient. */
export const table = (header, rowsOf) =>
  [header, ...people.flatMap(rowsOf).map((cells) => cells.join(","))].join("\n");

export async function draftText(files, outcome, options = {}) {
  const folder = folderOf(files);
  const notices = [];
  const onNotice = (notice) => notices.push(notice);
  const text = await draftConfig(filesToDraft([folder]), {
    outcome,
    now: Date.UTC(2025, 0),
    onNotice,
    ...options,
  });
  expect(text).not.toContain("MARKER");
  return { folder, text, notices };
}

/** Drafts a configuration from the files, and reads them with it. Nothing may be lost. */
export async function draftAndRead(files, outcome, options = {}) {
  const { folder, text, notices } = await draftText(files, outcome, options);
  const config = parseConfig(text, { env: {} });
  const { rows, letters, rejected } = await readPaths([folder], config);
  expect([letters, rejected]).toEqual([[], []]);
  const valuesOf = (name) => people.map((i) => rows.find(({ patient }) => patient === id(i))?.values[name]);
  return { text, config, notices, rows, valuesOf };
}
