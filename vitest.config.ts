import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/kafka/**"],
          // Loading the source anew for each file costs more than most files' tests. So undo any spy or fake clock.
          isolate: false,
          // The default leaves a core idle, which is half of a small machine.
          maxWorkers: Math.max(2, availableParallelism() - 1),
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        test: {
          name: "kafka",
          include: ["test/kafka/**/*.test.ts"],
          globalSetup: ["test/support/broker-setup.ts"],
          // After the rest, so that nodes with short session timeouts are not starved of CPU.
          sequence: { groupOrder: 1 },
          isolate: false,
          maxWorkers: 2,
          testTimeout: 240_000,
          hookTimeout: 240_000,
        },
      },
    ],
  },
});
