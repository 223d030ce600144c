/**
 * A map that tracks which keys have changed since it was last stored. Past `limit`, it evicts its oldest key.
 */
export class StoredMap<Value> {
  private readonly values = new Map<string, Value>();
  private readonly changed = new Set<string>();

  constructor(private readonly limit = Infinity) {}

  get size(): number {
    return this.values.size;
  }

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  set(key: string, value: Value): void {
    this.values.set(key, value);
    this.changed.add(key);
    if (this.values.size > this.limit) this.delete(this.values.keys().next().value!);
  }

  delete(key: string): void {
    if (this.values.delete(key)) this.changed.add(key);
  }

  restore(key: string, value: Value): void {
    this.values.set(key, value);
  }

  /** Each changed key with its value, or with none where it was deleted. */
  takeChanges(): [string, Value | undefined][] {
    const changes = Array.from(this.changed, (key): [string, Value | undefined] => [
      key,
      this.values.get(key),
    ]);
    this.changed.clear();
    return changes;
  }
}
