import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { SprimeError } from "../../errors.js";
import { builtFile, instantiate, type Kernel, kernelModule, type Pointer, type TaskName } from "./kernel.js";
import { ZEROED_SCRATCH } from "./layout.js";
import { TaskBoard } from "./task-board.js";
import type { TaskWorkerData } from "./task-worker.js";

const PAGE_BYTES = 65_536;
const MAX_PAGES = 32_768;
const CACHE_LINE_BYTES = 64;
/** Further threads would cost start-up time and memory, and find little left to do. */
const MOST_THREADS = 8;

export const usableThreads = (): number => Math.min(MOST_THREADS, availableParallelism());

/**
 * The WebAssembly instance with its memory, which is handed out like a stack. The memory is shared, so that
 * other threads can work in it and so that views of it outlive its growth. A view's `byteOffset` is its
 * pointer.
 */
export class Workspace {
  private readonly memory = new WebAssembly.Memory({ initial: 2, maximum: MAX_PAGES, shared: true });
  readonly kernel: Kernel = instantiate(kernelModule(), this.memory);
  private buffer = this.memory.buffer;
  /** The first page holds the WebAssembly module's constants. */
  private top = PAGE_BYTES;
  private readonly board = new TaskBoard();
  private workers = 0;
  private threads = 1;

  get usedBytes(): number {
    return this.top - PAGE_BYTES;
  }

  /** Reserves uninitialised memory. */
  reserve(bytes: number): Pointer {
    const start = this.top;
    const end = start + Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (end >= MAX_PAGES * PAGE_BYTES) {
      throw new SprimeError("There are too many covariates and levels to fit in 2 GiB of working memory");
    }
    if (end > this.buffer.byteLength) {
      const pages = Math.min(MAX_PAGES, Math.ceil((1.5 * end) / PAGE_BYTES));
      this.memory.grow(pages - this.buffer.byteLength / PAGE_BYTES);
      this.buffer = this.memory.buffer;
    }
    this.top = end;
    return start;
  }

  /** Reserves `content` zeros, or a copy of the given numbers. */
  doubles(content: number | ArrayLike<number>): Float64Array {
    return this.view(Float64Array, content);
  }

  /** Reserves uninitialised numbers. */
  unsetDoubles(length: number): Float64Array {
    const pointer = this.reserve(8 * length);
    return new Float64Array(this.buffer, pointer, length);
  }

  unsetInts(length: number): Int32Array {
    const pointer = this.reserve(4 * length);
    return new Int32Array(this.buffer, pointer, length);
  }

  floats(content: number | ArrayLike<number>): Float32Array {
    return this.view(Float32Array, content);
  }

  ints(content: number | ArrayLike<number>): Int32Array {
    return this.view(Int32Array, content);
  }

  /** Frees all that `work` reserves when it ends. */
  scoped<Result>(work: () => Result): Result {
    const { top } = this;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }

  /** Frees everything after the first `bytes` at `pointer`. */
  shrinkLast(pointer: Pointer, bytes: number): void {
    this.top = pointer;
    this.reserve(bytes);
  }

  clear(): void {
    this.top = PAGE_BYTES;
  }

  /** Sets how many threads run the tasks from now on. Threads once started stay, asleep when idle. */
  useThreads(threads: number): void {
    this.threads = threads;
    while (this.workers < threads - 1) {
      const workerData: TaskWorkerData = {
        module: kernelModule(),
        memory: this.memory,
        board: this.board.buffer,
        thread: ++this.workers,
      };
      const worker = new Worker(builtFile("native/task-worker.js"), { workerData, execArgv: [] });
      // A worker that cannot start claims no chunk, and the others do its share.
      worker.on("error", () => {}).unref();
    }
  }

  /** Runs every chunk of a task, and returns when all are done. */
  run(task: TaskName, chunks: number, scratchDoubles: number, args: readonly number[]): void {
    const { top } = this;
    const scratchBytes = Math.ceil((8 * scratchDoubles) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    const scratch = this.reserve(scratchBytes * (this.workers + 1));
    this.top = top;
    for (let thread = 0; thread <= this.workers && scratchDoubles >= ZEROED_SCRATCH; thread++) {
      this.kernel.clear(scratch + thread * scratchBytes, 8 * ZEROED_SCRATCH);
    }
    if (this.threads === 1 || chunks === 1) {
      for (let chunk = 0; chunk < chunks; chunk++) this.kernel[task](chunk, scratch, ...args);
      return;
    }
    this.board.post({ task, chunks, scratch, scratchBytes, memoryBytes: this.buffer.byteLength, args });
    this.board.work(this.kernel, this.memory, 0);
    this.board.awaitFinish();
  }

  /**
   * Runs a task in `shares` pieces that each sum into their own `size` numbers, and returns the total, which
   * stays reserved. The pieces are fixed, so the number of threads does not change the rounding.
   */
  sum(
    task: TaskName,
    shares: number,
    size: number,
    scratchDoubles: number,
    args: readonly number[],
  ): Float64Array {
    const sums = this.doubles(shares * size);
    const at = sums.byteOffset;
    this.run(task, shares, scratchDoubles, [shares, at, ...args]);
    for (let share = 1; share < shares; share++) this.kernel.addScaled(at, at + 8 * share * size, 1, size);
    this.shrinkLast(at, 8 * size);
    return sums.subarray(0, size);
  }

  private view<View extends Float64Array | Float32Array | Int32Array>(
    Type: { new (buffer: ArrayBuffer, offset: number, length: number): View; BYTES_PER_ELEMENT: number },
    content: number | ArrayLike<number>,
  ): View {
    const length = typeof content === "number" ? content : content.length;
    const pointer = this.reserve(length * Type.BYTES_PER_ELEMENT);
    const view = new Type(this.buffer, pointer, length);
    if (typeof content === "number") this.kernel.clear(pointer, view.byteLength);
    else view.set(content);
    return view;
  }
}

let shared: Workspace | undefined;

/** The one workspace of this thread's refits. Nothing stays in it from one refit to the next. */
export function workspace(): Workspace {
  shared ??= new Workspace();
  return shared;
}
