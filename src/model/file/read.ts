import { SprimeError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { MODEL_FORMAT, type SavedModel } from "../saved-model.js";
import { findInconsistency } from "./consistency.js";
import { identified } from "./identity.js";
import { savedModelSchema } from "./schema.js";

const damaged = (cause: string): SprimeError => new SprimeError(`The model is damaged: ${cause}`);

/** Throws if a model's file has more bytes than the limit. Call it before reading the file. */
export function checkModelSize(bytes: number): void {
  if (bytes > LIMITS.modelBytes)
    throw new SprimeError(`The model is too large: the limit is ${LIMITS.modelBytes / 2 ** 20} MiB`);
}

function parse(text: string): unknown {
  checkModelSize(Buffer.byteLength(text));
  if (text.trim() === "") throw damaged("it is empty");
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    // The parser's message quotes the text, which may be a table of patients that was named by mistake.
    throw damaged("it is not valid JSON. It may have been cut short, or be another kind of file");
  }
}

function isNestedWithin(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  return depth > 0 && Object.values(value).every((item) => isNestedWithin(item, depth - 1));
}

/** Checks a saved model, given as its text or as parsed JSON. Throws a `SprimeError` that names what is wrong. */
export function readModel(json: unknown): SavedModel {
  const given = typeof json === "string" ? parse(json) : json;
  const { format } = Object(given);
  if (typeof format !== "number")
    throw new SprimeError("This is not a saved model, such as the model.json that sprime fit --out writes");
  if (format > MODEL_FORMAT) {
    throw new SprimeError(
      `The model is from a later release: it has format ${format}, and this one reads up to ${MODEL_FORMAT}. Upgrade sprime`,
    );
  }
  const parsed = savedModelSchema.safeParse(given);
  if (!parsed.success) {
    const { path, code, message } = parsed.error.issues[0]!;
    const problem = code === "unrecognized_keys" ? "it has an unknown field" : message;
    throw damaged(path.length > 0 ? `at ${path.join(".")}, ${problem}` : problem);
  }
  const model: SavedModel = parsed.data;
  if (!isNestedWithin(model.question.settings, LIMITS.nesting)) throw damaged("it is nested too deeply");
  const inconsistency = findInconsistency(model);
  if (inconsistency) throw damaged(inconsistency);
  const { id, checksum } = identified(model);
  if (id !== model.id || checksum !== model.checksum)
    throw damaged("its content does not match its id and checksum, so it has changed since it was saved");
  return model;
}
