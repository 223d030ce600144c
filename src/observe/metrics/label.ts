import { createHash } from "node:crypto";
import { LIMITS } from "../../limits.js";

const UNPRINTABLE = /[\p{Cc}\p{Cs}]/gu;
const DIGEST_LENGTH = 12;

/**
 * A name as a label's value. One that is too long or unprintable ends in a digest of the whole, since two
 * names that became one label would overwrite each other's numbers.
 */
export function labelOf(name: string): string {
  const printable = name.replace(UNPRINTABLE, "?");
  if (printable === name && name.length <= LIMITS.labelLength) return name;
  const digest = createHash("sha256").update(name, "utf16le").digest("hex").slice(0, DIGEST_LENGTH);
  // The cut may split a surrogate pair.
  const start = printable.slice(0, LIMITS.labelLength - DIGEST_LENGTH - 1).replace(UNPRINTABLE, "?");
  return `${start}~${digest}`;
}
