import { expect, it, onTestFinished } from "vitest";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { SprimeError } from "../../src/errors.js";
import { Refitter } from "../../src/estimator/refitter.js";
import { DeferredEffects } from "../../src/files/replay/deferred-effects.js";
import { COLUMNS, drawPatients } from "../estimator/cohorts.js";

function requestOf(window, count) {
  const patients = drawPatients(count);
  const ids = patients.map((_, i) => `p${i}`);
  const [x, y] = [
    Float64Array.from(patients.flatMap(({ x }) => [...x])),
    Float64Array.from(patients, ({ y }) => y),
  ];
  const options = modelSchema.parse({});
  return {
    window,
    fresh: true,
    columns: COLUMNS,
    options,
    removed: [],
    ids,
    patients: ids,
    durations: null,
    x,
    y,
  };
}

it("writes each update in its turn, as a whole refit would give it", async () => {
  const written = [];
  const pool = new DeferredEffects((update) => written.push(update), expect.unreachable);
  onTestFinished(() => pool.close());
  const first = requestOf("large", 3000);
  const requests = [first, requestOf("small", 200), { ...first, fresh: false, removed: ["p0"], ids: [] }];
  for (const request of requests) {
    const { summary } = await pool.refit(request);
    expect(summary.coefficients.every(({ effect }) => effect === null)).toBe(true);
    pool.take({ ...summary });
  }
  await expect(pool.refit({ ...first, window: "empty", ids: [] })).rejects.toThrow("no patients");
  await pool.drained();
  const refitter = new Refitter();
  expect(written).toEqual(requests.map((request) => refitter.refit(request).summary));
  expect(written[0].coefficients.some(({ effect }) => effect !== null)).toBe(true);
});

it("tells of effects that failed, and writes their update with a warning", async () => {
  const [written, causes] = [[], []];
  const broken = { run: () => Promise.reject(new SprimeError("No memory")), close() {} };
  const pool = new DeferredEffects(
    (update) => written.push(update),
    (cause) => causes.push(cause),
    broken,
  );
  onTestFinished(() => pool.close());
  pool.take({ ...(await pool.refit(requestOf("small", 200))).summary });
  await pool.drained();
  expect(causes).toEqual(["No memory"]);
  expect(written[0].warnings).toContain("cannot-tell: no effect is given. No memory");
});
