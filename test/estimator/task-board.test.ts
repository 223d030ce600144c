import { expect, it } from "vitest";
import { TaskBoard } from "../../src/estimator/native/task-board.js";

it("renews a thread's view of the memory before a task that lies beyond it", () => {
  const memory = {
    buffer: { byteLength: 100 },
    grow() {
      this.buffer = { byteLength: 200 };
    },
  };
  const seen = [];
  const kernel = { addMoments: (...call) => seen.push([memory.buffer.byteLength, ...call]) };
  const board = new TaskBoard();
  board.post({ task: "addMoments", chunks: 1, scratch: 120, scratchBytes: 8, memoryBytes: 200, args: [7] });
  board.work(kernel, memory, 1);
  board.awaitFinish();
  expect(seen).toEqual([[200, 0, 128, 7]]);
});
