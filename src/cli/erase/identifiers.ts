import { UsageError } from "../../errors.js";
import { Unusable } from "../../facts/dead-letter.js";
import { Identifiers } from "../../formats/feed/identifiers.js";
import { LIMITS } from "../../limits.js";

/**
 * The patients named by the arguments and standard input, in the form that a node stores: cleaned as a feed's
 * identifiers are, and pseudonymised under `key`. An error names an identifier by its place in the list alone.
 */
export async function patientsToErase(given: readonly string[], key: string | undefined): Promise<string[]> {
  const readsInput = given.includes("-") || (given.length === 0 && !process.stdin.isTTY);
  const texts = [...given.filter((text) => text !== "-"), ...(readsInput ? await inputLines() : [])];
  if (texts.length === 0)
    throw new UsageError("Name the patients to erase, as arguments or on standard input");
  if (texts.length > LIMITS.rememberedRemovals)
    throw new UsageError(
      `A node remembers at most ${LIMITS.rememberedRemovals} erasures. Nothing was erased`,
    );
  const identifiers = new Identifiers("patient", key, () => {});
  return texts.map((text, at) => {
    try {
      const patient = /\p{Cc}|\uFFFD/u.test(text) ? null : identifiers.once(text);
      if (patient !== null) return patient;
      throw new Unusable("no_patient", "It is empty, stands for a missing value, or is not plain text");
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      throw new UsageError(`Identifier ${at + 1} cannot be used. ${error.message}. Nothing was erased`);
    }
  });
}

async function inputLines(): Promise<string[]> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > LIMITS.messageBytes)
      throw new UsageError(`Standard input has over ${LIMITS.messageBytes >> 20} MiB. Nothing was erased`);
  }
  const bytes = Buffer.concat(chunks);
  // Windows PowerShell writes UTF-16, with this mark.
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  // A spreadsheet may quote each cell of its one column.
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim().replace(/^"(.+)"$/, "$1"));
  return lines.filter((line) => line !== "");
}
