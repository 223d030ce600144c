import TinyQueue from "tinyqueue";

export interface Timed {
  readonly id: string;
  readonly time: number;
}

const REBUILD_SLACK = 64;

function byTime(a: Timed, b: Timed): number {
  return a.time - b.time || (a.id < b.id ? -1 : a.id > b.id ? 1 : 0);
}

/** Items by time, one for each id. A deleted item stays in the heap until it surfaces or the heap is rebuilt. */
export class TimeQueue<Item extends Timed> {
  private readonly live = new Map<string, Item>();
  private heap = new TinyQueue<Item>([], byTime);

  set(item: Item): void {
    this.live.set(item.id, item);
    this.heap.push(item);
    if (this.heap.length > 2 * this.live.size + REBUILD_SLACK) {
      this.heap = new TinyQueue([...this.live.values()], byTime);
    }
  }

  delete(id: string): void {
    this.live.delete(id);
  }

  earliest(): Item | undefined {
    let top = this.heap.peek();
    while (top && this.live.get(top.id) !== top) {
      this.heap.pop();
      top = this.heap.peek();
    }
    return top;
  }

  /** Takes out the earliest item for as long as it is due. */
  *takeWhile(isDue: (item: Item) => boolean): Generator<Item> {
    for (let item = this.earliest(); item && isDue(item); item = this.earliest()) {
      this.live.delete(item.id);
      this.heap.pop();
      yield item;
    }
  }
}
