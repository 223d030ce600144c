/** Removes the zero-width marks that web pages leave in copied text, and the NULs of fixed-width exports. */
export function withoutInvisibles(text: string): string {
  return text.replace(/[\u200b-\u200f\0]/g, "");
}

/** Normalises text for comparison: lower case, single spaces and one form of each letter. */
export function foldText(text: string): string {
  return withoutInvisibles(text.normalize("NFKC")).replace(/\s+/g, " ").trim().toLowerCase();
}

/** Makes `Admitted At`, `admittedAt` and `admitted_at` one name, but keeps `t1_2` and `t12` apart. */
export function foldName(name: string): string {
  return foldText(name).replace(/[ _-]+/g, (gap, at: number, text: string) =>
    /\d/.test(text[at - 1] ?? "") && /\d/.test(text[at + gap.length] ?? "") ? "_" : "",
  );
}
