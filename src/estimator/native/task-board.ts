import { type Kernel, type Pointer, TASKS, type TaskName } from "./kernel.js";

const UNCLAIMED = 0;
const UNFINISHED = 1;
const FAILED = 2;

export interface PostedTask {
  readonly task: TaskName;
  readonly chunks: number;
  readonly scratch: Pointer;
  readonly scratchBytes: number;
  /** The size of WebAssembly's memory, as the poster sees it. */
  readonly memoryBytes: number;
  readonly args: readonly number[];
}

/**
 * One task in shared memory, whose chunks go to whichever thread is free. A chunk's result does not depend
 * on who ran it, and the poster works too, so a thread that is slow to start holds nothing up.
 */
export class TaskBoard {
  private readonly words: Int32Array;
  /** The task's number, its scratch memory, the memory's size, and its arguments after their count. */
  private readonly call: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(512)) {
    this.words = new Int32Array(buffer, 0, 3);
    this.call = new Float64Array(buffer, 16);
  }

  post({ task, chunks, scratch, scratchBytes, memoryBytes, args }: PostedTask): void {
    this.call.set([TASKS.indexOf(task), scratch, scratchBytes, memoryBytes, args.length, ...args]);
    Atomics.store(this.words, FAILED, 0);
    Atomics.store(this.words, UNFINISHED, chunks);
    Atomics.store(this.words, UNCLAIMED, chunks);
    Atomics.notify(this.words, UNCLAIMED);
  }

  /** Runs chunks until none is left to claim. */
  work(kernel: Kernel, memory: WebAssembly.Memory, thread: number): void {
    const { words, call } = this;
    for (let left = Atomics.load(words, UNCLAIMED); left > 0; left = Atomics.load(words, UNCLAIMED)) {
      if (Atomics.compareExchange(words, UNCLAIMED, left, left - 1) !== left) continue;
      try {
        // A thread can miss V8's news that the memory has grown, and would then trap. Growing by 0 renews its view.
        if (memory.buffer.byteLength < call[3]!) memory.grow(0);
        const args = call.subarray(5, 5 + call[4]!);
        kernel[TASKS[call[0]!]!](left - 1, call[1]! + thread * call[2]!, ...args);
      } catch {
        Atomics.store(words, FAILED, thread + 1);
      }
      if (Atomics.sub(words, UNFINISHED, 1) === 1) Atomics.notify(words, UNFINISHED);
    }
  }

  awaitTask(): void {
    Atomics.wait(this.words, UNCLAIMED, 0);
  }

  awaitFinish(): void {
    const { words } = this;
    for (let left = Atomics.load(words, UNFINISHED); left > 0; left = Atomics.load(words, UNFINISHED)) {
      Atomics.wait(words, UNFINISHED, left);
    }
    const failed = Atomics.load(words, FAILED);
    if (failed) throw new WebAssembly.RuntimeError(`${TASKS[this.call[0]!]} trapped on thread ${failed - 1}`);
  }
}
