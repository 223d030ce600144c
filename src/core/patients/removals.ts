import { createHash } from "node:crypto";
import type { Content, Erasure, Stamp } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import { StoredMap } from "./stored-map.js";
import { compareSent } from "./versions/precedence.js";

export type ErasureStamp = Stamp & Pick<Erasure, "datedBefore">;

const HASH_LENGTH = 16;
const HASHED_DELETION = new RegExp(`^#[\\w-]{${HASH_LENGTH}}$`);

/** Removals are remembered under a hash, so that the state does not keep the identifier. */
function hashOf(id: string): string {
  return createHash("sha256").update(id).digest("base64url").slice(0, HASH_LENGTH);
}

/**
 * Whether the erasure covers this fact: the fact was sent no later, or is dated before the cutoff of a
 * `sprime erase`.
 */
export function erases(erasure: ErasureStamp, fact: Stamp & Partial<Pick<Content, "time">>): boolean {
  return compareSent(erasure, fact) >= 0 || (fact.time ?? Infinity) < (erasure.datedBefore ?? -Infinity);
}

/** The latest erasure of each patient. */
export class Erasures extends StoredMap<ErasureStamp> {
  constructor() {
    super(LIMITS.rememberedRemovals);
  }

  of(patient: string): ErasureStamp | undefined {
    return this.size === 0 ? undefined : this.get(hashOf(patient));
  }

  add(patient: string, erasure: ErasureStamp): void {
    this.addHashed(hashOf(patient), erasure);
  }

  /**
   * Adds an erasure by the patient's hash, which is all that is known of one inherited from another cohort.
   */
  addHashed(hash: string, erasure: ErasureStamp): void {
    const before = this.get(hash) ?? erasure;
    const { issued, sent, position } = compareSent(before, erasure) > 0 ? before : erasure;
    const dated = Math.max(before.datedBefore ?? -Infinity, erasure.datedBefore ?? -Infinity);
    this.set(hash, { issued, sent, position, ...(dated > -Infinity && { datedBefore: dated }) });
  }
}

/**
 * The latest deletion of each result or stay, under a hash, since their identifiers often contain the
 * patient's.
 */
export class Deletions extends StoredMap<Stamp> {
  constructor() {
    super(LIMITS.rememberedRemovals);
  }

  of(id: string): Stamp | undefined {
    return this.get(`#${hashOf(id)}`);
  }

  add(id: string, { issued, sent, position, known }: Stamp): void {
    this.set(`#${hashOf(id)}`, { issued, sent, position, known });
  }

  /** Formats 1 and 2 stored the identifier itself. Such an entry moves to its hash at the next save. */
  override restore(key: string, stamp: Stamp): void {
    super.restore(key, stamp);
    if (HASHED_DELETION.test(key)) return;
    this.delete(key);
    this.add(key, stamp);
  }
}
