import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { CoefficientUpdate, Keyed, ModelRecord } from "../../core/outputs.js";
import { keyOf } from "../../facts/key.js";
import { hashOf } from "../../model/file/identity.js";
import { addEffects, modelText } from "../../model/file/save.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { Extent, Spool } from "./spool.js";

const FOLDER = "models";
const VERSION_FILE = /^\d+\.json$/;
/** Below the 255 bytes that file systems allow a name. */
const LONGEST_NAME = 200;

/**
 * Percent-encodes whatever a file system could misread in a folder's name, since a group's name comes from
 * the data.
 */
function folderName(name: string): string {
  const percent = (text: string): string =>
    Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
  const safe = name.replace(/[^\p{L}\p{N} _.,+=@()-]|^[. ]|[. ]$/gu, percent);
  if (Buffer.byteLength(safe) <= LONGEST_NAME) return safe;
  return `${[...safe].slice(0, 40).join("")}~${hashOf(name)}`;
}

/** Writes `models/COHORT[/GROUP]/VERSION.json` for each model that `NAME.models` would keep. */
export class ModelFiles {
  private readonly files = new Map<string, { readonly path: string; text: Extent }>();

  constructor(private readonly spool: Spool) {}

  add(records: readonly Keyed<ModelRecord>[]): void {
    for (const { key, value } of records) {
      if (!value) this.files.delete(key);
      else if ("model" in value) {
        const { cohort, group, version, model } = value;
        const folders = (group === null ? [cohort] : [cohort, group]).map(folderName);
        this.files.set(key, { path: join(FOLDER, ...folders, `${version}.json`), text: this.spooled(model) });
      }
    }
  }

  /**
   * Adds effects to a stored model. A replay estimates them only after that version has begun to forecast.
   */
  addEffects({ cohort, group, version, coefficients }: CoefficientUpdate): void {
    const file = this.files.get(keyOf(cohort, group, String(version)));
    if (!file) return;
    const model: SavedModel = JSON.parse(this.spool.read(file.text).toString());
    file.text = this.spooled(addEffects(model, coefficients));
  }

  save(draft: string): void {
    for (const { path, text } of this.files.values()) {
      mkdirSync(dirname(join(draft, path)), { recursive: true });
      writeFileSync(join(draft, path), this.spool.read(text));
    }
  }

  /**
   * Moves the models out of the draft folder. An earlier replay's versions are deleted, as they would be
   * taken for this one's. The user's other files stay.
   */
  moveInto(folder: string, draft: string): void {
    const models = join(folder, FOLDER);
    const earlier = existsSync(models) ? readdirSync(models, { recursive: true, encoding: "utf8" }) : [];
    for (const path of earlier) {
      if (dirname(path) !== "." && VERSION_FILE.test(basename(path))) rmSync(join(models, path));
    }
    for (const { path } of this.files.values()) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      renameSync(join(draft, path), join(folder, path));
    }
  }

  private spooled(model: SavedModel): Extent {
    return this.spool.append(Buffer.from(modelText(model)));
  }
}
