import { StoredMap } from "./stored-map.js";

/** The identifiers that merges have retired, each pointing straight at the one that survives. */
export class Aliases {
  readonly survivors = new StoredMap<string>();
  private readonly retired = new Map<string, string[]>();

  resolve(id: string): string {
    return this.survivors.size === 0 ? id : (this.survivors.get(id) ?? id);
  }

  /** Makes `id` an alias of `survivor`. Neither may be an alias itself. */
  merge(id: string, survivor: string): void {
    for (const alias of [id, ...this.forget(id)]) {
      this.restore(alias, survivor);
      this.survivors.set(alias, survivor);
    }
  }

  /** Drops every alias of this identifier, and returns them. */
  forget(survivor: string): string[] {
    const aliases = this.retired.get(survivor) ?? [];
    this.retired.delete(survivor);
    for (const alias of aliases) this.survivors.delete(alias);
    return aliases;
  }

  restore(alias: string, survivor: string): void {
    this.survivors.restore(alias, survivor);
    this.retired.set(survivor, [...(this.retired.get(survivor) ?? []), alias]);
  }
}
