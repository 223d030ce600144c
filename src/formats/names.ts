/** Web pages leave zero-width marks in copied text, and fixed-width exports leave NULs. */
export function withoutInvisibles(text: string): string {
  return text.replace(/[\u200b-\u200f\0]/g, "");
}

/** Text without what a reader does not see as a difference: letter case, outer spaces, forms of a letter. */
export function foldText(text: string): string {
  return withoutInvisibles(text.normalize("NFKC")).replace(/\s+/g, " ").trim().toLowerCase();
}

/** Makes `Admitted At`, `admittedAt` and `admitted_at` one name, but keeps `t1_2` and `t12` apart. */
export function foldName(name: string): string {
  return foldText(name).replace(/[ _-]+/g, (gap, at: number, text: string) =>
    /\d/.test(text[at - 1] ?? "") && /\d/.test(text[at + gap.length] ?? "") ? "_" : "",
  );
}
