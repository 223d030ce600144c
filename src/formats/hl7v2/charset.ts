import { isUtf8 } from "node:buffer";

/** MSH-18's names (table 0211) for the sets in which a letter's second byte can look like a delimiter. */
const MULTI_BYTE = new Map([
  ["GB 18030-2000", "gb18030"],
  ["BIG-5", "big5"],
  ["KS X 1001", "euc-kr"],
  ["ISO IR87", "iso-2022-jp"],
]);

/**
 * Transcodes UTF-16 to UTF-8. UTF-16 shows in a byte-order mark, or in a zero byte beside the first letter.
 */
export function withoutUtf16(bytes: Buffer): Buffer {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!little && !big) return bytes;
  return Buffer.from(new TextDecoder(little ? "utf-16le" : "utf-16be").decode(bytes));
}

/**
 * Engines often transcode a message and leave MSH-18 as it was, and text in an 8-bit set is almost never
 * valid UTF-8 by chance. So valid UTF-8 is read as such, whatever 8-bit set is declared.
 */
export function decodeText(bytes: Buffer, declared: readonly string[]): string {
  const names = declared.map((name) => name.trim().toUpperCase());
  const multiByte = names.map((name) => MULTI_BYTE.get(name)).find(Boolean);
  if (multiByte) return new TextDecoder(multiByte).decode(bytes);
  if (isUtf8(bytes)) return bytes.toString("utf8");
  const part = /8859[/-]([2-9]|15)$/.exec(names[0] ?? "")?.[1];
  // Unless it streams, Node 20 reads Windows-1252 as Latin-1.
  return new TextDecoder(part ? `iso-8859-${part}` : "windows-1252").decode(bytes, { stream: true });
}
