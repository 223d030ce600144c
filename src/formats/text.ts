import { isUtf8 } from "node:buffer";

/** Bytes 0x80 to 0x9f, where Windows-1252 differs from Latin-1. Node 20's TextDecoder confuses the two. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const BEYOND_ASCII =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Decodes UTF-8, and any other byte as Windows-1252. A replacement character would make different names equal. */
export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(BEYOND_ASCII, (run) => {
    const sequence = Buffer.from(run, "latin1");
    if (isUtf8(sequence)) return sequence.toString("utf8");
    return [...sequence].map((byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
  });
}

/** Copies a string. V8 keeps a slice as a view, which would keep the whole chunk of the file in memory. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
