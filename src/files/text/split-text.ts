import { LIMITS } from "../../limits.js";
import type { Entry } from "../entry.js";

export interface TextSplitter<Cut extends Entry = Entry> {
  /** Yields the entries that are complete, and returns how much of the text it is done with. */
  cut(text: string, isLast: boolean): Generator<Cut, number>;
}

export const BATCH_ENTRIES = 1_000;
const BATCH_LENGTH = 256 * 1024;

export function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) lines++;
  return lines;
}

export async function* splitText<Cut extends Entry>(
  chunks: AsyncIterable<string>,
  splitter: TextSplitter<Cut>,
): AsyncGenerator<Cut[], void> {
  let text = "";
  let awaited = 0;
  function* drain(isLast: boolean): Generator<Cut[]> {
    const entries = splitter.cut(text, isLast);
    let batch: Cut[] = [];
    let length = 0;
    let next = entries.next();
    for (; !next.done; next = entries.next()) {
      length += "text" in next.value ? (next.value.text?.length ?? 0) : 0;
      if (batch.push(next.value) < BATCH_ENTRIES && length < BATCH_LENGTH) continue;
      yield batch;
      [batch, length] = [[], 0];
    }
    text = text.slice(next.value);
    // Looking again only when the text has doubled keeps one very long entry from taking quadratic time.
    awaited = Math.min(text.length * 2, LIMITS.lineBytes + 1);
    if (batch.length > 0) yield batch;
  }
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length >= awaited) yield* drain(false);
  }
  yield* drain(true);
}
