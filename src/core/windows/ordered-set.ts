const SLACK = 64;

/**
 * A set in insertion order. Each item stores its own index, which avoids hashing, so an item can be in only
 * one such set.
 */
export class OrderedSet<Item extends { position: number }> {
  size = 0;
  private items: (Item | null)[] = [];
  /** The items before this index have been deleted. */
  private start = 0;

  get first(): Item | undefined {
    if (this.size === 0) return undefined;
    while (this.items[this.start] === null) this.start++;
    return this.items[this.start]!;
  }

  add(item: Item): void {
    if (this.items.length > 2 * this.size + SLACK) this.compact();
    item.position = this.items.push(item) - 1;
    this.size++;
  }

  /** Returns whether the item was in the set. */
  delete(item: Item): boolean {
    const { position } = item;
    if (position >= this.items.length || this.items[position] !== item) return false;
    this.items[position] = null;
    this.size--;
    return true;
  }

  /** Returns a copy. */
  all(): Item[] {
    return this.items.filter((item) => item !== null);
  }

  private compact(): void {
    const items = this.all();
    for (let position = 0; position < items.length; position++) items[position]!.position = position;
    this.items = items;
    this.start = 0;
  }
}
