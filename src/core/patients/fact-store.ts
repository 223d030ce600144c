import type { FactCodec } from "../../facts/codec.js";
import { NO_DETAILS, stayId, stayNamedBy } from "../../facts/details.js";
import type { Content, Deletion, Erasure, Measurement, Merge, Stamp } from "../../facts/fact.js";
import { deletedBy, withdrawal } from "../../facts/fact.js";
import { Aliases } from "./aliases.js";
import { FactLog } from "./fact-log.js";
import { Authorities } from "./identity/authorities.js";
import { ResultMoves } from "./identity/result-moves.js";
import { Deletions, type ErasureStamp, Erasures, erases } from "./removals.js";
import { compareSent } from "./versions/precedence.js";

/**
 * Past this many deletions at once, decoding every log is quicker than searching every log's bytes for each
 * identifier.
 */
const DELETIONS_WORTH_SEARCHING = 16;

function deletableIds({ ids, encounter, details }: Content): readonly string[] {
  const source = details?.source ?? null;
  return encounter === null || source === null ? ids : [...ids, stayId(source, encounter)];
}

function isSameMessageOf(a: Measurement, b: Measurement): boolean {
  return a.patient === b.patient && a.sent === b.sent && Math.floor(a.position) === Math.floor(b.position);
}

/** Is told of erasures and merges at once, since they decide how the facts that follow are judged. */
export interface IdentityListener {
  erased(id: string): void;
  merged(id: string, survivor: string): void;
}

/** Each patient's facts, under the identifier that survives merges, less what was erased. */
export class FactStore<Owner = unknown> {
  readonly logs = new Map<string, FactLog<Owner>>();
  readonly aliases = new Aliases();
  readonly erasures = new Erasures();
  readonly deletions = new Deletions();
  /** How often a result has moved to another patient. Very many mean that the identifiers are not unique. */
  movedResults = 0;
  private readonly authorities = new Authorities((name) => this.logs.get(this.aliases.resolve(name)));
  private readonly moves = new ResultMoves(this.logs, (name) => this.aliases.resolve(name));
  private touched: FactLog<Owner>[] = [];
  /** The timeless facts of the latest message about an erased patient. */
  private heldBack: Measurement[] = [];
  private newDeletions = new Set<string>();

  constructor(
    private readonly codec: FactCodec,
    private readonly listener?: IdentityListener,
  ) {}

  logOf(id: string): FactLog<Owner> {
    const known = this.logs.get(id);
    if (known) return known;
    const log = new FactLog<Owner>(this.codec, id);
    this.logs.set(id, log);
    return log;
  }

  /**
   * The identifier that `add` stores this fact under. It follows merges, and tells apart patients who have
   * the same number from different authorities.
   */
  patientOf(fact: Measurement): string {
    return this.aliases.resolve(this.nameOf(fact));
  }

  /**
   * Whether an erasure of the patient covers this fact. After `sprime erase`, a fact with no time, such as a
   * birth date, counts only once the patient has facts again, or if it is in the message that brings them
   * back.
   */
  isErased(fact: Measurement): boolean {
    if (this.erasures.size === 0) return false;
    const name = this.nameOf(fact);
    const erasure = this.erasures.of(name);
    if (!erasure || erases(erasure, fact)) return erasure !== undefined;
    if (fact.time !== null || !this.isGone(name)) return false;
    this.heldBack = [...this.heldBack.filter((other) => isSameMessageOf(other, fact)), fact];
    return true;
  }

  /** Stores the fact, and returns the identifier that it is kept under. */
  add(fact: Measurement, log: FactLog<Owner> = this.logOf(this.patientOf(fact))): string {
    const id = log.patient;
    this.authorities.note(log, fact.details?.authority);
    if (this.heldBack.length > 0) {
      for (const timeless of this.heldBack) if (isSameMessageOf(timeless, fact)) log.append(timeless);
      this.heldBack = [];
    }
    log.append(fact);
    this.touch(log);
    if (this.deletions.size > 0) {
      for (const deletable of deletableIds(fact)) {
        const deletion = this.deletions.of(deletable);
        if (deletion) log.append(deletedBy(deletion, deletable));
      }
    }
    const losers = this.moves.settle(fact, id);
    if (!losers) return id;
    for (const loser of losers) this.touch(this.logOf(loser));
    this.movedResults += losers.length;
    return id;
  }

  change(fact: Deletion | Erasure | Merge): void {
    if (fact.kind === "merge") this.merge(fact);
    else if (fact.kind === "erasure") this.eraseUnlessRetired(fact);
    else if (compareSent(fact, this.deletions.of(fact.id) ?? fact) >= 0) {
      this.deletions.add(fact.id, fact);
      this.newDeletions.add(fact.id);
    }
  }

  /** The patients whose facts have changed since the last call. */
  takeTouched(): FactLog<Owner>[] {
    if (this.newDeletions.size > 0) this.withdrawDeleted();
    const touched = this.touched;
    this.touched = [];
    for (const log of touched) log.isTouched = false;
    return touched;
  }

  /** Marks a patient whose facts have changed. */
  touch(log: FactLog<Owner>): void {
    if (!log.isTouched) this.touched.push(log);
    log.isTouched = true;
  }

  private erasureAfter(stamp: Stamp, id: string): ErasureStamp | undefined {
    const erasure = this.erasures.of(id);
    return erasure && compareSent(erasure, stamp) >= 0 ? erasure : undefined;
  }

  /** Whether the patient was erased by command, and has had no fact since. */
  private isGone(id: string): boolean {
    return this.erasures.of(id)?.datedBefore !== undefined && !this.logs.get(this.aliases.resolve(id))?.count;
  }

  private nameOf({ patient, details }: Measurement): string {
    return this.authorities.nameOf(patient, details?.authority);
  }

  private merge(merge: Merge): void {
    const from = this.aliases.resolve(this.authorities.nameOf(merge.patient, merge.authority));
    const to = this.aliases.resolve(this.authorities.nameOf(merge.survivor, merge.survivorAuthority));
    if (from === to || this.isGone(from)) return;
    const log = this.logOf(to);
    this.aliases.merge(from, to);
    for (const fact of this.logOf(from).read()) log.append(fact);
    this.logOf(from).replace([]);
    this.authorities.forget(log);
    // A merge may come before any result, and another authority's patient must not follow it.
    for (const authority of [merge.authority, merge.survivorAuthority]) {
      if (authority && this.authorities.note(log, authority))
        log.append({ ...withdrawal(merge, []), details: { ...NO_DETAILS, authority } });
    }
    this.touch(this.logOf(from));
    this.touch(log);
    this.listener?.merged(from, to);
    // An erasure of the survivor that was sent after the merge, but arrived before it, applies to the merged
    // patient.
    const erasure = this.erasureAfter(merge, to);
    if (erasure) this.erase(to, erasure);
  }

  /**
   * Applies an erasure, unless it is a feed's deletion of a record that was merged away, whose facts now
   * belong to the survivor.
   */
  private eraseUnlessRetired(erasure: Erasure): void {
    const name = this.authorities.nameOf(erasure.patient, erasure.authority);
    const retired = this.authorities.nameOf(erasure.retiredAs ?? erasure.patient, erasure.authority);
    // An erasure that comes twice must spare the facts that the patient has had since.
    const isNew = this.aliases.resolve(retired) === retired && !this.erasureAfter(erasure, name);
    if (isNew || erasure.datedBefore !== undefined) this.erase(name, erasure);
  }

  private erase(patient: string, erasure: ErasureStamp): void {
    const id = this.aliases.resolve(patient);
    const log = this.logOf(id);
    const facts = log.read();
    const kept = facts.filter((fact) => !erases(erasure, fact));
    const isByCommand = erasure.datedBefore !== undefined;
    log.replace(isByCommand && kept.every(({ time }) => time === null) ? [] : kept);
    // Shifted dates may lie after the wall clock, and must stay erased too.
    const datedBefore = facts
      .filter((fact) => erases(erasure, fact))
      .reduce((latest, { time }) => Math.max(latest, (time ?? -Infinity) + 1), erasure.datedBefore ?? 0);
    this.authorities.forget(log);
    for (const erased of [id, ...this.aliases.forget(id)]) {
      this.erasures.add(erased, isByCommand ? { ...erasure, datedBefore } : erasure);
      this.touch(this.logOf(erased));
      this.listener?.erased(erased);
    }
  }

  /**
   * Withdraws the facts that new deletions name. A deletion names no patient, so the logs are searched;
   * deletions are too rare to need an index.
   */
  private withdrawDeleted(): void {
    const deleted = this.newDeletions;
    this.newDeletions = new Set();
    const stays = new Map(
      [...deleted].flatMap((id) => (stayNamedBy(id) ? [[stayNamedBy(id)!.encounter, id]] : [])),
    );
    const searched =
      deleted.size <= DELETIONS_WORTH_SEARCHING
        ? [...deleted].map((id) => stayNamedBy(id)?.encounter ?? id)
        : null;
    // A row of format 1 does not name its source, so a stay is found by its encounter.
    const namesOf = ({ ids, encounter, details, code }: Content): readonly string[] => {
      const stay = encounter !== null && stays.get(encounter);
      const isOwn = stay && (details ? details.source === stayNamedBy(stay)!.source : code === null);
      return isOwn ? [...ids, stay] : ids;
    };
    for (const log of this.logs.values()) {
      if (searched && !searched.some((text) => log.mayMention(text))) continue;
      for (const name of new Set(log.read().flatMap(namesOf))) {
        const deletion = deleted.has(name) && this.deletions.of(name);
        if (!deletion) continue;
        log.append(deletedBy(deletion, name));
        this.touch(log);
      }
    }
  }
}
