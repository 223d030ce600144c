import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { SETTLE_MS } from "../../../src/core/windows/stream-time.js";
import { groupOffsets, listOffsets, partitionsOf } from "../../../src/kafka/client/offsets.js";
import { until } from "../../support/broker-wait.js";
import { jsonLines } from "../../support/cli.js";

const nameOf = ({ cohort, group }) => `${cohort}/${group}`;

export const lastOfEachGroup = (updates) =>
  [...new Map(updates.map((update) => [nameOf(update), update])).values()].sort((a, b) =>
    nameOf(a).localeCompare(nameOf(b)),
  );

export function expectVersionsInOrder(updates) {
  for (const last of lastOfEachGroup(updates)) {
    const versions = updates
      .filter((update) => nameOf(update) === nameOf(last))
      .map(({ version }) => version);
    expect(versions).toEqual(versions.map((_, at) => at + 1));
  }
}

export function writeRecords(s, records) {
  const file = join(s.folder, "records.jsonl");
  writeFileSync(file, records.map((record) => JSON.stringify(record)).join("\n"));
  return file;
}

/** Waits until the sources are read, stream time has had its while to pass their end, and the cohorts know it. */
async function drained(s) {
  const connection = s.connect();
  async function readToItsEnd(topic) {
    const places = partitionsOf(topic, (await connection.partitionCounts([topic])).get(topic));
    const ends = await listOffsets(connection, places, "end");
    const reached = async () => {
      const committed = await groupOffsets(connection, s.name, places);
      return ends.every(
        (end) => (committed.find(({ partition }) => partition === end.partition)?.offset ?? 0) >= end.offset,
      );
    };
    await until(`the end of ${topic}`, reached, 300_000);
  }
  for (const { topic } of s.config.sources) await readToItsEnd(topic);
  await sleep(3 * SETTLE_MS);
  await readToItsEnd(`${s.name}.facts`);
}

/** What the outputs still lack, since a long run's topics are gone when it has failed. */
export async function shortfall(s, { stays, heldUpAt }) {
  const records = await s.latest();
  const times = new Set(records.map(({ time }) => time));
  const missing = stays.filter(({ time }) => !times.has(time));
  const deadLetters = {};
  for (const { code } of await s.read("dead-letters")) deadLetters[code] = (deadLetters[code] ?? 0) + 1;
  return JSON.stringify({
    sent: stays.length,
    records: records.length,
    missing: missing.length,
    missingAndHeldUp: missing.filter(({ time }) => heldUpAt.has(time)).length,
    firstMissing: missing.slice(0, 5).map((stay) => stays.indexOf(stay)),
    deadLetters,
    windowsBehindMs: lastOfEachGroup(await s.read("coefficients")).map(
      ({ windowEnd }) => stays.at(-1).time - windowEnd,
    ),
  });
}

export async function stopWhenDrained(s, nodes) {
  for (const node of nodes) await node.ready();
  await drained(s);
  for (const node of nodes) expect((await node.stop()).status, node.log().slice(-3000)).toBe(0);
}

/**
 * Another seed brings a full refit of what is stored, which must be replay's to rounding error.
 * It also publishes every episode again, so judge the imputed topic first.
 */
export async function expectReplaysWindows(s, files) {
  const before = await s.read("coefficients");
  const document = JSON.parse(readFileSync(s.file, "utf8"));
  for (const cohort of Object.values(document.cohorts)) {
    Object.assign(cohort, { refit: { every: "3650d" }, model: { ...cohort.model, seed: 2 } });
  }
  writeFileSync(s.file, JSON.stringify(document));
  const last = s.startNode();
  const wanted = before.length + lastOfEachGroup(before).length;
  await last.until("the refits", async () => (await s.read("coefficients")).length >= wanted, 180_000);
  await last.stop();

  const out = join(s.folder, "replayed");
  expect(await s.command("replay", ...files, "--out", out)).toMatchObject({ status: 0 });
  const replayed = lastOfEachGroup(jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8")));
  const summary = (close) => (update) => {
    const { cohort, group, patients, withOutcome, events, pending, attrition, coefficients } = update;
    const estimates = coefficients.map(({ estimate }) => close(estimate));
    const leftOut = attrition.map(({ reason, episodes }) => [reason, episodes]);
    return { cohort, group, patients, withOutcome, events, pending, leftOut, estimates };
  };
  const streamed = lastOfEachGroup(await s.read("coefficients"));
  expect(streamed.map(summary(Number))).toEqual(replayed.map(summary((value) => expect.closeTo(value, 7))));
  return streamed;
}
