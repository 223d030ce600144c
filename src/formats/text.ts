import { isUtf8 } from "node:buffer";

/** Bytes 0x80 to 0x9f, where Windows-1252 differs from Latin-1. Node 20's TextDecoder confuses the two. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const BEYOND_ASCII =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** UTF-8, with any byte that is not UTF-8 taken as Windows-1252. A replacement mark would make two names one. */
export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(BEYOND_ASCII, (run) => {
    const sequence = Buffer.from(run, "latin1");
    if (isUtf8(sequence)) return sequence.toString("utf8");
    return [...sequence].map((byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
  });
}

/** A copy that does not keep alive the chunk of a file that the text was cut from. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
