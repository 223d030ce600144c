import { SprimeError, UsageError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import { fileSize, readBytes } from "../files/bytes.js";
import { checkModelSize, readModel } from "../model/file/read.js";
import type { SavedModel } from "../model/saved-model.js";

/** Errors about the model itself get the file's name before them. */
function about<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof SprimeError ? new SprimeError(`${path}: ${error.message}`) : error;
  }
}

/** Reads a saved model from a file or a pipe, gzipped or not. It stops reading as soon as the limit is passed. */
export async function loadModelFile(path: string): Promise<SavedModel> {
  if (path === "") throw new UsageError("--model: the path is empty");
  const size = fileSize(path) ?? 0;
  about(path, () => checkModelSize(size));
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of await readBytes(path)) {
      length += chunk.length;
      about(path, () => checkModelSize(length));
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof Unusable ? new SprimeError(`Cannot read ${path}. ${error.message}`) : error;
  }
  const bytes = Buffer.concat(chunks);
  // Windows PowerShell redirects the output of `models export` as UTF-16.
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return about(path, () => readModel(bytes.toString(isUtf16 ? "utf16le" : "utf8")));
}
