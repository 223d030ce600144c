import { createHash } from "node:crypto";
import type { FactCodec } from "../../facts/codec.js";
import type { Deletion, Erasure, Measurement, Merge, Stamp } from "../../facts/fact.js";
import { withdrawal } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import { Aliases } from "./aliases.js";
import { FactLog } from "./fact-log.js";
import { compareSent } from "./precedence.js";
import { StoredMap } from "./stored-map.js";

/** Past this many deletions at once, reading every log is quicker than searching each for each. */
const DELETIONS_WORTH_SEARCHING = 16;

/** An erasure is remembered under a hash, so that the state does not keep the identifier. */
function erasureKey(id: string): string {
  return createHash("sha256").update(id).digest("base64url").slice(0, 16);
}

function stampOf({ issued, sent, position }: Stamp): Stamp {
  return { issued, sent, position };
}

/** Told at once, since the facts that follow are judged by what it does. */
export interface IdentityListener {
  erased(id: string): void;
  merged(id: string, survivor: string): void;
}

/** Each patient's facts, under the identifier that survives merges, less what was erased. */
export class FactStore {
  readonly logs = new Map<string, FactLog>();
  readonly aliases = new Aliases();
  readonly erasures = new StoredMap<Stamp>(LIMITS.rememberedRemovals);
  readonly deletions = new StoredMap<Stamp>(LIMITS.rememberedRemovals);
  private touched = new Set<string>();
  private newDeletions = new Set<string>();

  constructor(
    private readonly codec: FactCodec,
    private readonly listener?: IdentityListener,
  ) {}

  logOf(id: string): FactLog {
    const known = this.logs.get(id);
    if (known) return known;
    const log = new FactLog(this.codec);
    this.logs.set(id, log);
    return log;
  }

  /** Whether an erasure of the patient was sent after this fact. */
  isErased(fact: Measurement): boolean {
    return this.erasureAfter(fact, fact.patient) !== undefined;
  }

  add(fact: Measurement): true {
    const id = this.aliases.resolve(fact.patient);
    const log = this.logOf(id);
    log.append(fact);
    for (const resultId of fact.ids) {
      const deletion = this.deletions.get(resultId);
      if (deletion) log.append(withdrawal(deletion, [resultId]));
    }
    this.touched.add(id);
    return true;
  }

  change(fact: Deletion | Erasure | Merge): void {
    if (fact.kind === "merge") this.merge(fact);
    else if (fact.kind === "erasure") this.erase(fact.patient, fact);
    else if (compareSent(fact, this.deletions.get(fact.id) ?? fact) >= 0) {
      this.deletions.set(fact.id, stampOf(fact));
      this.newDeletions.add(fact.id);
    }
  }

  /** The patients whose facts have changed since the last call. */
  takeTouched(): Set<string> {
    if (this.newDeletions.size > 0) this.withdrawDeleted();
    const touched = this.touched;
    this.touched = new Set();
    return touched;
  }

  private erasureAfter(stamp: Stamp, id: string): Stamp | undefined {
    if (this.erasures.size === 0) return undefined;
    const erasure = this.erasures.get(erasureKey(id));
    return erasure && compareSent(erasure, stamp) >= 0 ? erasure : undefined;
  }

  private merge(merge: Merge): void {
    const from = this.aliases.resolve(merge.patient);
    const to = this.aliases.resolve(merge.survivor);
    if (from === to) return;
    this.aliases.merge(from, to);
    for (const fact of this.logOf(from).read()) this.logOf(to).append(fact);
    this.logOf(from).replace([]);
    this.touched.add(from).add(to);
    this.listener?.merged(from, to);
    // An erasure that overtook the merge was meant for the one patient whom the merge makes.
    const erasures = [from, to].flatMap((id) => this.erasureAfter(merge, id) ?? []);
    if (erasures.length > 0) this.erase(to, erasures.sort(compareSent).at(-1)!);
  }

  private erase(patient: string, stamp: Stamp): void {
    const id = this.aliases.resolve(patient);
    const log = this.logOf(id);
    log.replace(log.read().filter((fact) => compareSent(fact, stamp) > 0));
    for (const erased of [id, ...this.aliases.forget(id)]) {
      if (!this.erasureAfter(stamp, erased)) this.erasures.set(erasureKey(erased), stampOf(stamp));
      this.touched.add(erased);
      this.listener?.erased(erased);
    }
  }

  /** A deletion names no patient. Deletions are rare, so they search the logs and no index is kept. */
  private withdrawDeleted(): void {
    const deleted = this.newDeletions;
    this.newDeletions = new Set();
    const searched = deleted.size <= DELETIONS_WORTH_SEARCHING ? [...deleted] : null;
    for (const [id, log] of this.logs) {
      if (searched && !searched.some((resultId) => log.mayMention(resultId))) continue;
      for (const resultId of new Set(log.read().flatMap((fact) => fact.ids))) {
        const deletion = deleted.has(resultId) && this.deletions.get(resultId);
        if (!deletion) continue;
        log.append(withdrawal(deletion, [resultId]));
        this.touched.add(id);
      }
    }
  }
}
