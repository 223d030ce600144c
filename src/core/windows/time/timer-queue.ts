import TinyQueue from "tinyqueue";
import type { Timer } from "../../episodes/episode.js";

const REBUILD_SLACK = 64;

class QueueEntry<Item> implements Timer {
  constructor(
    private readonly tally: { live: number },
    /** Null once it is cancelled or taken. */
    public item: Item | null,
    readonly time: number,
    readonly id: string,
  ) {}

  cancel(): void {
    if (this.item !== null) this.tally.live--;
    this.item = null;
  }
}

function byTime<Item>(a: QueueEntry<Item>, b: QueueEntry<Item>): number {
  return a.time - b.time || (a.id < b.id ? -1 : a.id > b.id ? 1 : 0);
}

/**
 * A priority queue by time, then id. A cancelled entry stays until it reaches the front or the queue is
 * rebuilt.
 */
export class TimerQueue<Item extends { readonly id: string }> {
  private readonly tally = { live: 0 };
  /**
   * Entries that arrived in order, as most do, and so bypass the heap. Those before `first` have been taken.
   */
  private inOrder: (QueueEntry<Item> | undefined)[] = [];
  private first = 0;
  private outOfOrder = new TinyQueue<QueueEntry<Item>>([], byTime);

  /** Infinity where it is empty. */
  get earliestTime(): number {
    return this.top()?.time ?? Infinity;
  }

  get earliest(): Item | undefined {
    return this.top()?.item ?? undefined;
  }

  add(item: Item, time: number): Timer {
    const entry = new QueueEntry(this.tally, item, time, item.id);
    const { inOrder, outOfOrder } = this;
    this.tally.live++;
    if (this.first === inOrder.length || byTime(inOrder[inOrder.length - 1]!, entry) <= 0)
      inOrder.push(entry);
    else outOfOrder.push(entry);
    if (inOrder.length + outOfOrder.length > 2 * this.tally.live + REBUILD_SLACK) this.rebuild();
    return entry;
  }

  /** Takes out the earliest item. There must be one. */
  take(): Item {
    const top = this.top()!;
    const { item } = top;
    top.cancel();
    this.pop(top);
    return item!;
  }

  private top(): QueueEntry<Item> | undefined {
    for (;;) {
      const next = this.first < this.inOrder.length ? this.inOrder[this.first] : undefined;
      const late = this.outOfOrder.length > 0 ? this.outOfOrder.peek() : undefined;
      const top = next && (!late || byTime(next, late) <= 0) ? next : late;
      if (top?.item !== null) return top;
      this.pop(top);
    }
  }

  private pop(top: QueueEntry<Item>): void {
    if (this.inOrder[this.first] === top) this.inOrder[this.first++] = undefined;
    else this.outOfOrder.pop();
  }

  private rebuild(): void {
    const isLive = (entry: QueueEntry<Item> | undefined): entry is QueueEntry<Item> =>
      entry !== undefined && entry.item !== null;
    const live = this.inOrder.filter(isLive);
    const outOfOrder = this.outOfOrder.data.filter(isLive);
    this.inOrder = outOfOrder.length > 0 ? live.concat(outOfOrder).sort(byTime) : live;
    this.first = 0;
    this.outOfOrder = new TinyQueue<QueueEntry<Item>>([], byTime);
  }
}
