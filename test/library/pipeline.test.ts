import { expect, test } from "vitest";
import { Pipeline, parseConfig } from "../../src/index.js";
import { patients } from "./patients.js";

const config = parseConfig(`
name: test
sources: [{ topic: records, format: record, fields: { patient: patient, time: at } }]
variables: { age: { range: [0, 120] }, urea: {}, ward: { levels: [cardiac, icu, renal] }, outcome: {} }
cohorts:
  all: { outcome: outcome, window: { type: cumulative }, refit: { every: 4d }, model: { penalty: none } }
`);
const messages = patients().map((row, i) => ({ value: { ...row, at: new Date(Date.UTC(2024, 0, 1, i)) } }));

async function play(...batches) {
  const pipeline = new Pipeline(config);
  const outputs = await Promise.all([...batches.map((batch) => pipeline.push(batch)), pipeline.finish()]);
  const all = (member: string) => outputs.flatMap((one) => one[member]);
  const imputed = new Map(all("imputed").map(({ key, value }) => [key, value]));
  return { all, imputed: [...imputed.values()].filter(Boolean) };
}

test("gives updates and imputed records, however the messages are batched", async () => {
  const whole = await play(messages);
  const updates = whole.all("updates");
  expect(updates.length).toBeGreaterThan(2);
  expect(updates.map(({ version }) => version)).toEqual(updates.map((_, k) => k + 1));
  expect(updates.at(-1).patients).toBe(300);
  expect(updates.at(-1).coefficients[1]).toMatchObject({ name: "urea", estimate: expect.closeTo(2, 0) });
  expect(whole.imputed).toHaveLength(300);
  expect(whole.imputed.every(({ values }) => values.urea.value > 0)).toBe(true);

  const asText = messages.slice(100).map(({ value }) => ({ value: JSON.stringify(value), topic: "records" }));
  expect((await play(messages.slice(0, 100), asText)).all("updates")).toEqual(updates);
});

test("a bad message or value costs only itself, and a tombstone erases", async () => {
  const late = { value: { ...messages.at(-1)!.value, patient: "new", age: 999 } };
  const { all, imputed } = await play(messages, [{ value: "{" }, late, { key: "P-1000", value: null }]);
  expect(all("deadLetters")).toMatchObject([
    { code: "malformed", source: { topic: "records", offset: 300 } },
  ]);
  expect(all("rejected")).toEqual([{ variable: "age", reason: "out_of_range" }]);
  expect(imputed.map(({ patient }) => patient).sort()).toEqual(
    [...messages.slice(1).map(({ value }) => value.patient), "new"].sort(),
  );
});

test("a refit that fails is reported", async () => {
  const strict = { ...config, cohorts: [{ ...config.cohorts[0], minPatients: 2 }] };
  const pipeline = new Pipeline(strict);
  await pipeline.push(messages.slice(0, 3));
  const { updates, failedRefits } = await pipeline.finish();
  expect(updates).toEqual([]);
  expect(failedRefits).toEqual([
    { cohort: "all", group: null, message: expect.stringMatching(/least squares/i) },
  ]);
});

test("refuses a wrong call", async () => {
  const pipeline = new Pipeline(config);
  await expect(pipeline.push([messages[0].value])).rejects.toThrow("Each message needs a value");
  await expect(pipeline.push([{ value: "{}", topic: "other" }])).rejects.toThrow(
    "No source has the topic other",
  );
  await pipeline.finish();
  await expect(pipeline.push(messages)).rejects.toThrow("has finished");
});
