/** Parts joined by `/`, less trailing nulls, and escaped so that different parts give different keys. */
export function keyOf(...parts: (string | null)[]): string {
  let end = parts.length;
  while (end > 0 && parts[end - 1] === null) end--;
  let key = "";
  for (let i = 0; i < end; i++) {
    const part = parts[i] ?? "";
    key += (i > 0 ? "/" : "") + (/[%/]/.test(part) ? part.replace(/[%/]/g, encodeURIComponent) : part);
  }
  return key;
}

export function partsOf(key: string): string[] {
  return key.split("/").map((part) => part.replace(/%2[5F]/g, decodeURIComponent));
}
