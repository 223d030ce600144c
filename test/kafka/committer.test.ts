import { expect, it, onTestFinished, vi } from "vitest";
import { Outbox } from "../../src/core/outbox.js";
import { committedMessages } from "../../src/kafka/batches/decode.js";
import { encodeBatch } from "../../src/kafka/batches/encode.js";
import { Committer } from "../../src/kafka/cohort/committer.js";

const ORIGIN = { producerId: "1", producerEpoch: 0, firstSequence: 0, transactional: false };

/** Each write is kept as its state entries, after its offset if it commits. */
function recorded() {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const writes = [];
  async function write([{ messages }], ...offset) {
    await Promise.resolve();
    const entries = [...committedMessages([encodeBatch(messages, ORIGIN)], 0, [])];
    const texts = entries.map(({ key, value }) => `${key}=${value}`);
    writes.push([...offset, ...texts.map((text) => text.replace(/^%checkpoint.*/s, "checkpoint"))]);
  }
  const commit = (parcels, _, [{ offset }]) => write(parcels, offset);
  const abort = () => writes.push("abort");
  const budget = { bytes: 1000, bytesInParts: 5000, isAtMaximum: true };
  const topics = { state: { name: "state" }, facts: { name: "facts" } };
  const context = { config: {}, topics, outputs: { addOutputs() {} }, monitor: { committed() {} } };
  const committer = new Committer(context, { budget, write, commit, abort }, 0, {
    offset: 0,
    commits: 0,
    layouts: {},
  });
  async function add(offset, entries, isWhole = true) {
    const state = Object.entries(entries).map(([key, value]) => ({
      key,
      value: value && Buffer.from(value),
    }));
    committer.add({ ...new Outbox().take(), state }, { offset }, isWhole);
    await new Promise(setImmediate);
  }
  return { committer, writes, add };
}

it("writes a backlog in parts, with each key's last value, and commits only what is whole", async () => {
  const { writes, add } = recorded();
  const large = "x".repeat(1000);
  await add(1, { a: "1", b: "1" }, false);
  await add(2, { a: null, é: large }, false);
  await add(3, { a: "3" }, false);
  vi.advanceTimersByTime(60_000);
  await add(4, { b: "4" }, false);
  expect(writes).toEqual([["a=null", "b=1", `é=${large}`]]);
  await add(5, { a: "5" });
  expect(writes.slice(1)).toEqual([[5, "a=5", "b=4", "checkpoint"]]);
});

it("calls a backlog's transaction ripe by its age, or by what it has read and written", async () => {
  const { committer, add } = recorded();
  vi.advanceTimersByTime(1999);
  expect(committer.isTimeToCommit).toBe(false);
  vi.advanceTimersByTime(1);
  expect(committer.isTimeToCommit).toBe(true);
  await add(1, { a: "1" });
  committer.noteFacts(4000);
  expect(committer.isTimeToCommit).toBe(false);
  await add(2, { a: "x".repeat(1000) }, false);
  expect(committer.isTimeToCommit).toBe(true);
});

it("aborts what a failed stage has half written, and then writes no more", async () => {
  const { committer, writes, add } = recorded();
  const large = "x".repeat(1000);
  const added = add(1, { a: large }, false);
  await committer.abandon(new Error("failed"));
  await added;
  await add(2, { b: "2" });
  expect(writes).toEqual([[`a=${large}`], "abort"]);
});

it("commits stream time alone only now and then, and when it stops", async () => {
  const { committer, writes, add } = recorded();
  await add(1, { time: "1" });
  vi.advanceTimersByTime(5001);
  await add(2, { time: "2" });
  await add(3, { time: "3" });
  expect(writes).toEqual([[2, "time=2", "checkpoint"]]);
  await committer.drain();
  expect(writes.at(-1)).toEqual([3, "time=3", "checkpoint"]);
});
