const [PERCENT, SLASH] = [0x25, 0x2f];

/** Escapes the characters that would be taken for a separator. */
function escaped(part: string): string {
  for (let i = 0; i < part.length; i++) {
    const code = part.charCodeAt(i);
    if (code === PERCENT || code === SLASH) return part.replace(/[%/]/g, encodeURIComponent);
  }
  return part;
}

/** Parts joined by `/`, less trailing nulls, and escaped so that different parts give different keys. */
export function keyOf(...parts: (string | null)[]): string {
  let end = parts.length;
  while (end > 0 && parts[end - 1] === null) end--;
  let key = escaped(parts[0] ?? "");
  for (let i = 1; i < end; i++) key += `/${escaped(parts[i] ?? "")}`;
  return key;
}

/** A shared start of keys, for `keyUnder`. `join` makes a flat string, which V8 reads faster than one made with `+`. */
export function keyPrefix(...parts: (string | null)[]): string {
  return [...parts, ""].map((part) => escaped(part ?? "")).join("/");
}

/** Equal to `keyOf` on the prefix's parts, then `part` and `last`. */
export function keyUnder(prefix: string, part: string, last: string | null = null): string {
  return prefix + (last === null ? escaped(part) : keyOf(part, last));
}

export function partsOf(key: string): string[] {
  return key.split("/").map((part) => part.replace(/%2[5F]/g, decodeURIComponent));
}
