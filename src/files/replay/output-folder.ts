import { createHash } from "node:crypto";
import { createWriteStream, existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import avsc from "avsc";
import type { CompactRecord, StepOutput } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { OUTPUTS, type OutputName, type OutputRecords } from "../../formats/output/avro.js";
import { encodeImputed } from "../../formats/output/imputed-writer.js";
import { plainJson } from "../../formats/output/json.js";
import type { Report } from "../../report/html/page.js";
import { attachmentFolder, removeOutdatedAttachments, reportFiles, reportName } from "../report-files.js";
import { removeAbandonedDrafts, withDraftFolder, writeFailure } from "./draft-folder.js";
import { ForecastFiles } from "./forecast-files.js";
import { ModelFiles } from "./model-files.js";
import { type Extent, Spool } from "./spool.js";

const NO_HEADER = Buffer.alloc(0);
const RECORDS_A_WRITE = 128;
const FILES = Object.keys(OUTPUTS).flatMap((name) => [`${name}.avro`, `${name}.jsonl`]);

/**
 * Writes the outputs as Avro containers and as JSON Lines. The files hold the records that the output topics
 * would keep.
 */
export class OutputFolder {
  readonly reportName: string;
  private readonly spool: Spool;
  private readonly forecasts: ForecastFiles;
  private readonly models: ModelFiles;
  private readonly updates: Extent[] = [];
  private readonly imputed = new Map<string, Extent>();
  private readonly deadLetters: Extent[] = [];

  constructor(readonly path: string) {
    try {
      mkdirSync(path, { recursive: true });
      removeAbandonedDrafts(path);
      this.spool = new Spool(path);
    } catch (error) {
      throw writeFailure(path, error);
    }
    this.reportName = reportName(path, "replay");
    this.forecasts = new ForecastFiles(this.spool);
    this.models = new ModelFiles(this.spool);
  }

  get counts(): Readonly<Record<OutputName, number>> {
    return {
      coefficients: this.updates.length,
      imputed: this.imputed.size,
      forecasts: this.forecasts.count,
      "dead-letters": this.deadLetters.length,
    };
  }

  write({ updates, imputed, forecasts, models, deadLetters }: StepOutput<CompactRecord>): void {
    this.forecasts.add(forecasts);
    this.models.add(models);
    for (const update of updates) {
      this.updates.push(this.keep("coefficients", update));
      this.models.addEffects(update);
    }
    for (const { key, value } of imputed) {
      if (value) this.imputed.set(key, this.spool.append(Buffer.from(encodeImputed(value, NO_HEADER))));
      else this.imputed.delete(key);
    }
    for (const letter of deadLetters) this.deadLetter(letter);
  }

  deadLetter(letter: DeadLetter): void {
    this.deadLetters.push(this.keep("dead-letters", letter));
  }

  get hasEarlierResults(): boolean {
    return FILES.some((name) => existsSync(join(this.path, name)));
  }

  /** Earlier results are replaced only once every new file is whole. */
  async save(report: Report): Promise<void> {
    await withDraftFolder(this.path, async (draft) => {
      await this.writeFiles(draft, "coefficients", this.updates);
      await this.writeFiles(draft, "imputed", [...this.imputed.values()]);
      await this.writeFiles(draft, "dead-letters", this.deadLetters);
      await this.forecasts.save(draft);
      this.models.save(draft);
      const pages = reportFiles(this.reportName, report);
      for (const folder of [draft, this.path])
        mkdirSync(join(folder, attachmentFolder(this.reportName)), { recursive: true });
      for (const { path, text } of pages) writeFileSync(join(draft, path), text);
      for (const name of [...FILES, ...pages.map(({ path }) => path)])
        renameSync(join(draft, name), join(this.path, name));
      removeOutdatedAttachments(join(this.path, this.reportName), pages);
      this.models.moveInto(this.path, draft);
    }).catch((error: unknown) => {
      throw writeFailure(this.path, error);
    });
  }

  close(): void {
    this.spool.close();
  }

  private keep<Name extends OutputName>(name: Name, record: OutputRecords[Name]): Extent {
    return this.spool.append(OUTPUTS[name].encode(record, NO_HEADER));
  }

  private async writeFiles<Name extends OutputName>(
    folder: string,
    name: Name,
    extents: readonly Extent[],
  ): Promise<void> {
    const { spool } = this;
    const output = OUTPUTS[name];
    // A fixed marker, so that the same input gives the same bytes.
    const syncMarker = createHash("sha256").update(name).digest().subarray(0, 16);
    const container = new avsc.streams.BlockEncoder(JSON.parse(output.schemaText), {
      syncMarker,
      writeHeader: true,
    });
    const lines = await open(join(folder, `${name}.jsonl`), "w");
    async function* records(): AsyncGenerator<OutputRecords[Name]> {
      for (let first = 0; first < extents.length; first += RECORDS_A_WRITE) {
        const some = extents
          .slice(first, first + RECORDS_A_WRITE)
          .map((extent) => output.decode(spool.read(extent)));
        await lines.writeFile(some.map((record) => `${plainJson(name, record)}\n`).join(""));
        yield* some;
      }
    }
    await pipeline(records, container, createWriteStream(join(folder, `${name}.avro`))).finally(() =>
      lines.close(),
    );
  }
}
