/** How R, pandas, SAS, SQL dumps, spreadsheets and people write that there is no value. */
const MISSING = new Set([
  "",
  ...'na n/a n.a. #n/a <na> nan nat null \\n none missing . - -- ? ""'.split(" "),
]);
const LONGEST = Math.max(...[...MISSING].map((word) => word.length));

/** What Debezium writes for a large column that an update left alone: as text, and as bytes in JSON. */
const UNAVAILABLE = "__debezium_unavailable_value";
const UNAVAILABLE_BYTES = Buffer.from(UNAVAILABLE);
const UNAVAILABLE_TEXTS = [
  UNAVAILABLE,
  UNAVAILABLE_BYTES.toString("base64"),
  UNAVAILABLE_BYTES.toString("hex"),
];

export function isUnavailable(cell: unknown): boolean {
  if (typeof cell === "string") return cell.length >= UNAVAILABLE.length && UNAVAILABLE_TEXTS.includes(cell);
  if (Array.isArray(cell)) return cell.length === 1 && isUnavailable(cell[0]);
  return Buffer.isBuffer(cell) && cell.equals(UNAVAILABLE_BYTES);
}

export function isMissing(cell: unknown): boolean {
  if (cell === undefined || cell === null) return true;
  if (typeof cell !== "string") return typeof cell === "object" ? isUnavailable(cell) : Number.isNaN(cell);
  const text = cell.trim();
  return text.length <= LONGEST ? MISSING.has(text.toLowerCase()) : isUnavailable(text);
}
