import { isUtf8 } from "node:buffer";
import { decodeText } from "../../formats/text.js";
import type { Chunks } from "../bytes.js";

/** Tells UTF-16 and its byte order by the byte-order mark, or by the zero bytes beside Latin letters. */
export function utf16Order(head: Buffer): "utf-16le" | "utf-16be" | null {
  const mark = head.toString("hex", 0, 2);
  if (mark === "fffe") return "utf-16le";
  if (mark === "feff") return "utf-16be";
  const opening = head.toString("latin1", 0, 8);
  if (/^(?:[^\0]\0){4}$/.test(opening)) return "utf-16le";
  return /^(?:\0[^\0]){4}$/.test(opening) ? "utf-16be" : null;
}

export async function* transcodeToUtf8(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

/** How many bytes can be decoded now, short of a character or a CRLF that the next chunk may complete. */
function safeEnd(bytes: Buffer): number {
  if (bytes.at(-1) === 0x0d) return bytes.length - 1;
  for (let at = bytes.length - 1; at >= Math.max(bytes.length - 4, 0) && bytes[at]! >= 0x80; at--) {
    if (bytes[at]! >= 0xc0) return at;
  }
  return bytes.length;
}

/** Text with `\n` for every kind of line end, and no byte-order mark, even where files were joined. */
export async function* readText(chunks: Chunks, onLegacyBytes: () => void): AsyncGenerator<string, void> {
  const decode = (bytes: Buffer): string => {
    if (!isUtf8(bytes)) onLegacyBytes();
    const text = decodeText(bytes);
    return (text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text).replaceAll("\ufeff", "");
  };
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const end = safeEnd(bytes);
    rest = bytes.subarray(end);
    yield decode(bytes.subarray(0, end));
  }
  yield decode(rest);
}
