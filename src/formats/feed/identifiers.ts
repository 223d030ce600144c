import { createHmac } from "node:crypto";
import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { withoutInvisibles } from "../names.js";
import { detached } from "../text.js";

export type IdentifierKind = "patient" | "encounter" | "result";

const CACHED = 20_000;
/** The cache is skipped for this many identifiers after a round with few hits, in which it cost more than it saved. */
const UNCACHED = 10 * CACHED;
const NO_IDENTIFIER =
  /^(?:|na|n\/a|#n\/a|<na>|nan|null|\\n|none|undefined|__debezium_unavailable_value|[.?-]|"")$/i;
/**
 * Identifiers such as `7.0` only bring a warning. State format 1 stored them unchanged, so mending them would
 * split patients.
 */
const SAVED_AS_FLOAT = /^\d+\.0$/;
const ROUNDED_BY_SPREADSHEET = /^\d[.,]\d+e\+\d\d?$/i;

/** An identifier as text, or null where the cell holds none. */
export function identifierText(cell: unknown, kind: IdentifierKind): string | null {
  if (typeof cell !== "string" && !Number.isFinite(cell)) return null;
  const text = withoutInvisibles(String(cell)).trim();
  if (text.length > LIMITS.identifierLength) {
    throw new Unusable("too_large", `The ${kind} identifier has over ${LIMITS.identifierLength} characters`);
  }
  if (
    typeof cell === "number" ? Math.abs(cell) > Number.MAX_SAFE_INTEGER : ROUNDED_BY_SPREADSHEET.test(text)
  ) {
    throw new Unusable(
      kind === "patient" ? "no_patient" : "malformed",
      `The ${kind} identifier was rounded to exponent notation, as spreadsheets do. Export it as text`,
    );
  }
  if (NO_IDENTIFIER.test(text)) return null;
  // A lone surrogate does not survive UTF-8, so the patient would change name on the way through Kafka.
  return /[^ -~]/.test(text) ? Buffer.from(text.normalize("NFC")).toString() : text;
}

/** Reads identifiers into their stored form: plain text, or a keyed hash under `pseudonymize`. */
export class Identifiers {
  private readonly recent = new Map<unknown, string>();
  private hits = 0;
  private uncached = 0;

  constructor(
    private readonly kind: IdentifierKind,
    private readonly key: string | undefined,
    private readonly warn: (warning: string) => void,
  ) {}

  /** Reads an identifier that recurs. It is cached, so that its facts share one string. */
  shared(cell: unknown): string | null {
    if (this.uncached > 0) {
      this.uncached--;
      return this.once(cell);
    }
    const known = this.recent.get(cell);
    if (known !== undefined) {
      this.hits++;
      return known;
    }
    const identifier = this.once(cell);
    if (identifier === null) return null;
    if (this.recent.size >= CACHED) this.forget();
    if (cell === identifier) this.recent.set(identifier, identifier);
    else if (typeof cell !== "string") this.recent.set(cell, identifier);
    else if (cell.length <= LIMITS.identifierLength) this.recent.set(detached(cell), identifier);
    return identifier;
  }

  once(cell: unknown, prefix = ""): string | null {
    const text = identifierText(cell, this.kind);
    if (text === null) return null;
    if (text.endsWith(".0") && SAVED_AS_FLOAT.test(text)) {
      this.warn(
        `Some ${this.kind} identifiers end in ".0", and do not match the same numbers without it. ` +
          "pandas saves a column with gaps so, unless its type is Int64 or text",
      );
    }
    if (this.key === undefined) return detached(prefix + text);
    // A patient's pseudonym is the plain HMAC, so that whoever holds the key can look a patient up.
    const hashed = this.kind === "patient" ? text : `${this.kind}\0${prefix}${text}`;
    return createHmac("sha256", this.key).update(hashed).digest().toString("hex", 0, 16);
  }

  private forget(): void {
    if (this.hits < CACHED / 2) this.uncached = UNCACHED;
    this.hits = 0;
    this.recent.clear();
  }
}
