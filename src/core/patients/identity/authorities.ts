import { compareAuthorities, qualifiedNames } from "../../../facts/authority.js";
import type { Content } from "../../../facts/fact.js";

/** The part of `FactLog` that is needed to find which authority assigned a patient's identifier. */
export interface ReadableLog {
  readonly count: number;
  read(): Content[];
}

/**
 * Keeps apart patients who have the same number from two assigning authorities. The first to arrive keeps the
 * number, and the other becomes `number@authority`. A patient's authority is read from their facts, so
 * nothing more is stored.
 */
export class Authorities {
  private readonly known = new WeakMap<ReadableLog, string[]>();

  /** `logNamed` gives the log that a name leads to, through any merge. */
  constructor(private readonly logNamed: (name: string) => ReadableLog | undefined) {}

  nameOf(patient: string, authority: string | null | undefined): string {
    if (!authority) return patient;
    const plain = this.matchAuthority(patient, authority);
    if (plain === "same") return patient;
    const names = qualifiedNames(patient, authority);
    const matches = names.map((name) => this.matchAuthority(name, authority));
    if (matches.includes("same")) return names[matches.indexOf("same")]!;
    return plain === "unknown" ? patient : names.at(matches.indexOf("unknown"))!;
  }

  /** Records a fact's authority before the fact goes into the log. Returns whether it is new to that log. */
  note(log: ReadableLog, authority: string | null | undefined): boolean {
    if (!authority) return false;
    const authorities = this.of(log);
    return !authorities.includes(authority) && authorities.push(authority) > 0;
  }

  /** Drops the cached authorities of a log that has changed other than through `note`. */
  forget(log: ReadableLog): void {
    this.known.delete(log);
  }

  private matchAuthority(name: string, authority: string): "same" | "other" | "unknown" {
    const log = this.logNamed(name);
    const authorities = log ? this.of(log) : [];
    if (authorities.includes(authority)) return "same";
    const verdicts = authorities.map((own) => compareAuthorities(own, authority));
    return verdicts.includes("same") ? "same" : verdicts.includes("other") ? "other" : "unknown";
  }

  private of(log: ReadableLog): string[] {
    let authorities = this.known.get(log);
    if (!authorities) {
      authorities = [...new Set(log.read().flatMap(({ details }) => details?.authority ?? []))];
      this.known.set(log, authorities);
    }
    return authorities;
  }
}
