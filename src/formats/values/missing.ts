/** How R, pandas, SAS, SQL dumps, spreadsheets and people write that there is no value. */
const MISSING = new Set([
  "",
  ...'na n/a n.a. #n/a <na> nan nat null \\n none missing . - -- ? ""'.split(" "),
]);
const LONGEST = Math.max(...[...MISSING].map((word) => word.length));

export function isMissing(cell: unknown): boolean {
  if (typeof cell !== "string") return cell === undefined || cell === null || Number.isNaN(cell);
  const text = cell.trim();
  return text.length <= LONGEST && MISSING.has(text.toLowerCase());
}
