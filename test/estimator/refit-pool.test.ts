import { expect, it, onTestFinished } from "vitest";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { RefitPool } from "../../src/estimator/refit-pool.js";
import { COLUMNS, drawPatients, estimatorOf } from "./cohorts.js";

const patients = drawPatients(200);
const request = {
  window: "w",
  fresh: true,
  columns: COLUMNS,
  options: modelSchema.parse({}),
  removed: [],
  ids: patients.map((_, i) => `p${i}`),
  patients: patients.map((_, i) => `p${i}`),
  durations: null,
  x: Float64Array.from(patients.flatMap(({ x }) => [...x])),
  y: Float64Array.from(patients, ({ y }) => y),
};

it("refits in a worker as on this thread, and keeps the window until it is released", async () => {
  const pool = new RefitPool();
  onTestFinished(() => pool.close());
  expect((await pool.refit(request)).summary).toEqual(estimatorOf(patients).refit().summary);
  const change = { ...request, fresh: false, removed: ["p0"], ids: [] };
  expect((await pool.refit(change)).summary).toMatchObject({ patients: 199, refit: "incremental" });
  pool.release("w");
  await expect(pool.refit(change)).rejects.toThrow("must be sent again");
});

it("fails the refit of a worker that dies, and starts another for the next", async () => {
  const script = `import { parentPort } from "node:worker_threads";
    parentPort.on("message", ({ refit }) => refit.fresh ? parentPort.postMessage({ result: "fitted" }) : process.exit(7));`;
  const pool = new RefitPool(1, new URL(`data:text/javascript,${encodeURIComponent(script)}`));
  onTestFinished(() => pool.close());
  await expect(pool.refit({ ...request, fresh: false })).rejects.toThrow("exit status 7");
  expect(await pool.refit(request)).toBe("fitted");
});

it("fails a refit that runs past its time, and not the one that waited behind it", async () => {
  const script = `import { parentPort } from "node:worker_threads";
    parentPort.on("message", ({ refit }) => { while (refit.window === "endless"); parentPort.postMessage({ result: "fitted" }); });`;
  const pool = new RefitPool(1, new URL(`data:text/javascript,${encodeURIComponent(script)}`), 1500);
  onTestFinished(() => pool.close());
  const [endless, behind] = [pool.refit({ ...request, window: "endless" }), pool.refit(request)];
  await expect(endless).rejects.toThrow("longer than kafka.refitTimeout");
  expect(await behind).toBe("fitted");
});

it("replaces a worker whose WebAssembly has trapped, since its later refits would fail too", async () => {
  const script = `import { parentPort } from "node:worker_threads";
    let isBroken = false;
    parentPort.on("message", ({ refit }) => {
      isBroken ||= refit.window === "trap";
      parentPort.postMessage(isBroken ? { failure: "trapped", hasTrapped: true } : { result: "fitted" });
    });`;
  const pool = new RefitPool(1, new URL(`data:text/javascript,${encodeURIComponent(script)}`));
  onTestFinished(() => pool.close());
  const [trap, behind] = [pool.refit({ ...request, window: "trap" }), pool.refit(request)];
  await expect(trap).rejects.toThrow("trapped");
  expect(await behind).toBe("fitted");
});
