const FIRST_SLOTS = 1024;
const MOST_LOAD = 0.7;
/** Marks a deleted slot, which linear probing must step over. */
const VACATED = "";

function hashOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 16_777_619);
  return hash ^ (hash >>> 15);
}

/**
 * Which patients may hold a result, by a hash of its identifier. It may name a patient wrongly, and never
 * misses one. A Map of the identifiers would take more memory than the packed results do.
 */
export class ResultIndex {
  /** The number of entries, including stale ones. */
  size = 0;
  private hashes = new Int32Array(FIRST_SLOTS);
  private holders = new Array<string | undefined>(FIRST_SLOTS);

  /** Records that the patient holds the result, and returns the others who may. */
  add(id: string, patient: string): string[] | null {
    if (this.size >= MOST_LOAD * this.hashes.length) this.grow();
    return this.insert(hashOf(id), patient);
  }

  remove(id: string, patient: string): void {
    const { hashes, holders } = this;
    const [hash, mask] = [hashOf(id), hashes.length - 1];
    for (let at = hash & mask; holders[at] !== undefined; at = (at + 1) & mask) {
      if (hashes[at] === hash && holders[at] === patient) holders[at] = VACATED;
    }
  }

  private insert(hash: number, patient: string): string[] | null {
    const { hashes, holders } = this;
    const mask = hashes.length - 1;
    let others: string[] | null = null;
    let own = -1;
    let at = hash & mask;
    for (; holders[at] !== undefined; at = (at + 1) & mask) {
      if (hashes[at] !== hash) continue;
      if (holders[at] === patient || (holders[at] === VACATED && own < 0)) own = at;
      else if (holders[at] !== VACATED) others = [...(others ?? []), holders[at]!];
    }
    if (own < 0) this.size++;
    hashes[own < 0 ? at : own] = hash;
    holders[own < 0 ? at : own] = patient;
    return others;
  }

  private grow(): void {
    const { hashes, holders } = this;
    this.hashes = new Int32Array(2 * hashes.length);
    this.holders = new Array(2 * hashes.length);
    this.size = 0;
    holders.forEach((holder, at) => {
      if (holder) this.insert(hashes[at]!, holder);
    });
  }
}
