/** How much memory the process uses, against each limit that would end it. */
import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";

const MIB = 1 << 20;
/** About what V8 sets aside for young objects, and counts into the heap's limit. */
const YOUNG_BYTES = 48 * MIB;

export interface MemoryUse {
  /** `heap` is V8's old generation, and `process` is resident memory against the container's or the machine's. */
  readonly limit: "heap" | "process";
  readonly usedBytes: number;
  readonly limitBytes: number;
}

/** Node's options, from its command line and its environment. */
export const nodeOptions = (): string => [process.env.NODE_OPTIONS ?? "", ...process.execArgv].join(" ");

function heapLimit(): number {
  const chosen = [...nodeOptions().matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  return Number(chosen) * MIB || getHeapStatistics().heap_size_limit - YOUNG_BYTES;
}

const HEAP_LIMIT = heapLimit();
const PROCESS_LIMIT = Math.min(process.constrainedMemory() || Infinity, totalmem());

/** The figure includes garbage, except straight after a full collection. */
export function heapUse(): MemoryUse {
  const old = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith("new_"));
  const usedBytes = old.reduce((sum, space) => sum + space.space_used_size, 0);
  return { limit: "heap", usedBytes, limitBytes: HEAP_LIMIT };
}

export function processUse(): MemoryUse {
  return { limit: "process", usedBytes: process.memoryUsage.rss(), limitBytes: PROCESS_LIMIT };
}

/** What `ulimit -v` allows. Infinity if there is no limit, or the system is not Linux. */
export function addressSpaceLimit(): number {
  try {
    return Number(
      /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity,
    );
  } catch {
    return Infinity;
  }
}
