import { SprimeError } from "../errors.js";

/** The first byte of every facts message and state entry. */
export const FORMAT_VERSION = 3;

export function versioned(body: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(1 + body.length);
  bytes[0] = FORMAT_VERSION;
  body.copy(bytes, 1);
  return bytes;
}

/** Decodes what follows the version byte. The decoder's own error is dropped, as it may quote the data. */
export function readVersioned<Value>(what: string, bytes: Buffer, decode: (body: Buffer) => Value): Value {
  const version = bytes[0] ?? 0;
  if (version > FORMAT_VERSION) {
    throw new SprimeError(
      `The ${what} has format version ${version}, and this release reads up to ${FORMAT_VERSION}. ` +
        "It was written by a newer release, or by another program, and is left untouched. Upgrade this node.",
    );
  }
  try {
    if (version > 0) return decode(bytes.subarray(1));
  } catch {
    // Reported below.
  }
  throw new SprimeError(`The ${what} is damaged, or was written by another program. It is left untouched.`);
}
