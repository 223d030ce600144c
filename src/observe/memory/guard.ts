import { constants, PerformanceObserver } from "node:perf_hooks";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { ADDRESS_SPACE_ADVICE, SprimeError } from "../../errors.js";
import { addressSpaceLimit, heapUse, type MemoryUse, nodeOptions, processUse } from "./usage.js";

const [MIB, GIB] = [2 ** 20, 2 ** 30];
const CHECK_MS = 100;
const REMINDER_MS = 600_000;
/**
 * The shares of each limit at which to warn and to stop. V8 gives up by itself once full collections leave
 * over 80% of the heap in use.
 */
const WARN_ABOVE = { heap: 0.6, process: 0.8 };
const STOP_ABOVE = { heap: 0.8, process: 0.97 };
/** With the heap this full, garbage included, it is collected at once to learn what is live. */
const COLLECT_ABOVE = 0.9;
/** The main thread, ingest and one refit each reserve a WebAssembly memory, by default with guard pages. */
const ADDRESS_SPACE_GIB = { guarded: 35, unguarded: 12 };

const SHRINK = "or shrink the windows, or spread a split cohort over more nodes";
const REMEDIES = {
  heap: `Raise it with NODE_OPTIONS=--max-old-space-size=MIB, ${SHRINK}`,
  process: `Give the container or the machine more memory, ${SHRINK}`,
};

export interface MemoryListener {
  warn(message: string): void;
  /** Must end the process. */
  stop(message: string): void;
}

/** Warns as memory runs short, and ends a node with advice before V8 or the system ends it with none. */
export class MemoryGuard {
  /** The heap's use after the last full collection. */
  private liveHeap = heapUse();
  private readonly warnedAt = { heap: -Infinity, process: -Infinity };

  constructor(private readonly listener: MemoryListener) {}

  get use(): MemoryUse[] {
    return [this.liveHeap, processUse()];
  }

  start(): void {
    new PerformanceObserver((list) => {
      const kinds = list.getEntries().map((entry) => (entry as { detail?: { kind: number } }).detail?.kind);
      if (kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) this.liveHeap = heapUse();
    }).observe({ entryTypes: ["gc"] });
    setInterval(() => this.check(), CHECK_MS).unref();
  }

  /** Long work that does not yield to the event loop must call this now and then. */
  check(): void {
    // The observer hears of a collection late, so its figure may hold new garbage and cannot decide a stop.
    if (shareOf(heapUse()) > COLLECT_ABOVE || shareOf(this.liveHeap) > STOP_ABOVE.heap) {
      collectGarbage();
      this.liveHeap = heapUse();
    }
    for (const use of this.use) {
      const { limit } = use;
      if (shareOf(use) > STOP_ABOVE[limit]) this.listener.stop(`Out of memory: ${describeUse(use)}`);
      else if (shareOf(use) > WARN_ABOVE[limit] && performance.now() > this.warnedAt[limit] + REMINDER_MS) {
        this.warnedAt[limit] = performance.now();
        this.listener.warn(`Memory is running short: ${describeUse(use)}`);
      }
    }
  }
}

/** Throws if `ulimit -v` leaves too little for a node's threads, whose failure to start would end it with no advice. */
export function requireAddressSpace(): void {
  const allowed = Math.floor(addressSpaceLimit() / GIB);
  const isGuarded = !nodeOptions().includes("--disable-wasm-trap-handler");
  const needed = ADDRESS_SPACE_GIB[isGuarded ? "guarded" : "unguarded"];
  if (allowed >= needed) return;
  const sizes = `a node needs ${needed} GiB of address space, and may have ${allowed}`;
  throw new SprimeError(`Out of memory: ${sizes}. ${isGuarded ? ADDRESS_SPACE_ADVICE : "Raise `ulimit -v`"}`);
}

const shareOf = ({ usedBytes, limitBytes }: MemoryUse): number => usedBytes / limitBytes;

function describeUse({ limit, usedBytes, limitBytes }: MemoryUse): string {
  const [used, most] = [usedBytes, limitBytes].map((bytes) => Math.round(bytes / MIB));
  return `the ${limit} holds ${used} MiB, and its limit is ${most} MiB. ${REMEDIES[limit]}`;
}

let gc: (() => void) | undefined;

function collectGarbage(): void {
  if (!gc) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("gc") as () => void;
  }
  gc();
}
