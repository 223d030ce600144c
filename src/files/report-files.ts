import { closeSync, openSync, readdirSync, readSync, rmSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import type { Attachment } from "../report/html/markup.js";
import type { Report, ReportMaker } from "../report/html/page.js";
import { csvLine } from "./text/csv-writer.js";

const PAGE = "report.html";
const HEAD_BYTES = 2048;
/** File systems allow 255 bytes, and a draft of the file has a longer name. */
const LONGEST_NAME = 200;

export interface ReportFile {
  readonly path: string;
  readonly text: string;
}

/**
 * The command that made the report at `path`, if sprime did. Reports of earlier releases are recognised by
 * their titles.
 */
function makerOf(path: string): string | undefined {
  const head = Buffer.alloc(HEAD_BYTES);
  try {
    if (!statSync(path).isFile()) return undefined;
    const file = openSync(path, "r");
    readSync(file, head);
    closeSync(file);
  } catch {
    return undefined;
  }
  if (head.includes("<title>sprime</title>")) return "replay";
  const maker = /name="generator" content="sprime (\w+)"/.exec(head.toString())?.[1];
  return maker ?? (head.includes("<title>A model of ") ? "fit" : undefined);
}

/**
 * A report's file name: `report.html`, or one such as `fit-report.html` if another command's report has that
 * name.
 */
export function reportName(folder: string, maker: ReportMaker): string {
  return (makerOf(join(folder, PAGE)) ?? maker) === maker ? PAGE : `${maker}-${PAGE}`;
}

/** The folder of a page's figures and tables: `report-files` beside `report.html`. */
export const attachmentFolder = (page: string): string => page.replace(/\.html$/, "-files");

/** A file name that is safe on any system, and differs from those `taken` even if letter case is ignored. */
function fileName(attachment: Attachment, taken: Set<string>): string {
  const plain = attachment.name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.-]+/g, "_");
  const stem = plain.replace(/^[.-]/, "_").slice(0, LONGEST_NAME);
  const extension = "svg" in attachment ? "svg" : "csv";
  let name = `${stem}.${extension}`;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}.${extension}`;
  taken.add(name.toLowerCase());
  return name;
}

/** The page at the path `page`, then each figure as SVG and each table as CSV. */
export function reportFiles(page: string, { html, attachments }: Report): ReportFile[] {
  const taken = new Set<string>();
  const files = attachments.map((attachment) => ({
    path: join(attachmentFolder(page), fileName(attachment, taken)),
    text: "svg" in attachment ? attachment.svg : attachment.rows.map((row) => csvLine(row)).join(""),
  }));
  return [{ path: page, text: html }, ...files];
}

/** Removes those of an earlier report's figures and tables that are not among the `files` of the new `page`. */
export function removeOutdatedAttachments(page: string, files: readonly ReportFile[]): void {
  const folder = attachmentFolder(page);
  const current = new Set(files.map(({ path }) => basename(path)));
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isFile() && /\.(svg|csv)$/.test(entry.name) && !current.has(entry.name))
      rmSync(join(folder, entry.name));
  }
}
