import { workerData } from "node:worker_threads";
import { instantiate } from "./kernel.js";
import { TaskBoard } from "./task-board.js";

export interface TaskWorkerData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
  readonly thread: number;
}

const data: TaskWorkerData = workerData;
const kernel = instantiate(data.module, data.memory);
const board = new TaskBoard(data.board);
for (;;) {
  board.awaitTask();
  board.work(kernel, data.memory, data.thread);
}
