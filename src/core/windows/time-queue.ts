import TinyQueue from "tinyqueue";

export interface Timed {
  readonly id: string;
  readonly time: number;
}

const REBUILD_SLACK = 64;

function byTime(a: Timed, b: Timed): number {
  return a.time - b.time || (a.id < b.id ? -1 : a.id > b.id ? 1 : 0);
}

/** Items by time, one for each id. A deleted item stays until it surfaces or the queue is rebuilt. */
export class TimeQueue<Item extends Timed> {
  private readonly live = new Map<string, Item>();
  /** Most items come in order, and need no sifting. Those before `first` have been taken. */
  private inOrder: (Item | undefined)[] = [];
  private first = 0;
  private stragglers = new TinyQueue<Item>([], byTime);

  set(item: Item): void {
    this.live.set(item.id, item);
    const last = this.inOrder.at(-1);
    if (!last || byTime(last, item) <= 0) this.inOrder.push(item);
    else this.stragglers.push(item);
    if (this.inOrder.length + this.stragglers.length > 2 * this.live.size + REBUILD_SLACK) this.rebuild();
  }

  delete(id: string): void {
    this.live.delete(id);
  }

  earliest(): Item | undefined {
    let top = this.peek();
    while (top && this.live.get(top.id) !== top) {
      this.pop(top);
      top = this.peek();
    }
    return top;
  }

  /** Takes out the earliest item for as long as it is due. */
  *takeWhile(isDue: (item: Item) => boolean): Generator<Item> {
    for (let item = this.earliest(); item && isDue(item); item = this.earliest()) {
      this.live.delete(item.id);
      this.pop(item);
      yield item;
    }
  }

  private peek(): Item | undefined {
    const next = this.inOrder[this.first];
    const straggler = this.stragglers.peek();
    return next && (!straggler || byTime(next, straggler) <= 0) ? next : straggler;
  }

  private pop(top: Item): void {
    if (this.inOrder[this.first] === top) this.inOrder[this.first++] = undefined;
    else this.stragglers.pop();
  }

  private rebuild(): void {
    this.inOrder = [...this.live.values()].sort(byTime);
    this.first = 0;
    this.stragglers = new TinyQueue<Item>([], byTime);
  }
}
