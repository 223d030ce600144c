export function markdownTable(header: readonly string[], rows: readonly (readonly string[])[]) {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const figure = (value: number) => (Number.isFinite(value) ? value.toPrecision(3) : "–");

export const percent = (share: number, digits = 1) => `${(100 * share).toFixed(digits)}%`;

/** A bar whose peers were not run has no verdict. */
export function verdict(met: boolean, ...figures: number[]) {
  if (figures.some(Number.isNaN)) return "not judged";
  return met ? "met" : "**missed**";
}
