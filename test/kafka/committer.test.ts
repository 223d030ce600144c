import { expect, it, onTestFinished, vi } from "vitest";
import { committedMessages } from "../../src/kafka/batches/decode.js";
import { encodeBatch } from "../../src/kafka/batches/encode.js";
import { Committer } from "../../src/kafka/cohort/committer.js";

const ORIGIN = { producerId: "1", producerEpoch: 0, firstSequence: 0, transactional: false };

/** Each transaction is kept as its offset and its state entries. */
function recorded() {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const commits = [];
  async function commit([{ messages }], _, [{ offset }]) {
    await Promise.resolve();
    const entries = [...committedMessages([encodeBatch(messages, ORIGIN)], 0, [])].slice(0, -1);
    commits.push([offset, ...entries.map(({ key, value }) => `${key}=${value}`)]);
  }
  const topics = { state: { name: "state" }, facts: { name: "facts" } };
  const context = { config: {}, topics, outputs: { addOutputs() {} }, monitor: { committed() {} } };
  const committer = new Committer(context, { allowance: { bytes: 1000 }, commit }, 0, {
    offset: 0,
    commits: 0,
  });
  async function add(offset, entries, hasBacklog = false) {
    const state = Object.entries(entries).map(([key, value]) => ({
      key,
      value: value && Buffer.from(value),
    }));
    committer.add({ updates: [], imputed: [], deadLetters: [], unplaced: [], state }, { offset }, hasBacklog);
    await new Promise(setImmediate);
  }
  return { committer, commits, add };
}

it("lets a backlog fill a transaction, with each key's last value, until it is full, old or read", async () => {
  const { commits, add } = recorded();
  const large = "x".repeat(1000);
  await add(1, { a: "1", b: "1" }, true);
  await add(2, { a: null, é: large }, true);
  await add(3, { a: "3" }, true);
  vi.advanceTimersByTime(500);
  await add(4, { b: "4" }, true);
  await add(5, { a: "5" }, true);
  await add(6, {});
  expect(commits).toEqual([
    [2, "a=null", "b=1", `é=${large}`],
    [4, "a=3", "b=4"],
    [6, "a=5"],
  ]);
});

it("commits stream time alone only now and then, and when it stops", async () => {
  const { committer, commits, add } = recorded();
  await add(1, { time: "1" });
  vi.advanceTimersByTime(5001);
  await add(2, { time: "2" });
  await add(3, { time: "3" });
  expect(commits).toEqual([[2, "time=2"]]);
  await committer.drain();
  expect(commits.at(-1)).toEqual([3, "time=3"]);
});
