import { Engine } from "../../src/core/engine.js";
import { fullRecords } from "../../src/core/serving/imputed/full-record.js";
import { EventClock } from "../../src/core/windows/event-clock.js";
import { Refitter } from "../../src/estimator/refitter.js";
import { FactCodec } from "../../src/facts/codec.js";
import { seeded, Topics } from "../core/fixtures.js";
import { countingRefitters } from "./counting-refitter.js";
import { SOURCE_PARTITIONS } from "./scenario.js";

/**
 * Drives the real core through one seed's crashes, repeats, reordering, failed refits and clock jumps.
 * Seven seeds in a hundred make every refit with the real estimator.
 */
export function simulate(seed, scenario) {
  const random = seeded(seed);
  const below = (n) => Math.floor(random() * n);
  const feed = scenario(random);
  const Estimators = seed % 100 <= 6 ? Refitter : countingRefitters();
  const codec = new FactCodec(feed.config);
  const topics = new Topics();
  const factsTopic = [];
  const sources = feed.partitions.map((messages) => ({
    messages,
    next: 0,
    furthest: 0,
    clock: new EventClock(feed.config),
    // At 1, rewinds would cancel all progress.
    speed: 2 + below(11),
  }));
  const repeated = new Set();
  /** For each committed update, the episodes whose outcomes its model had been given. */
  const outcomesSeen = [];
  let now = 1e12;
  let committed = 0;
  let failuresInARow = 0;
  let crashes = 0;
  let node = null;

  function restart() {
    const core = new Engine(feed.config, { name: "node", clock: "wall" });
    // Compaction keeps no order between keys.
    core.restore(
      [...topics.state]
        .map((entry) => [random(), entry])
        .sort(([a], [b]) => a - b)
        .map(([, entry]) => entry),
    );
    node = {
      core,
      refitter: new Estimators(),
      running: [],
      told: new Map(),
      accepted: [],
      uncommitted: [],
      offset: committed,
    };
  }

  function ingest(partition, mayRepeat) {
    const source = sources[partition];
    if (mayRepeat && random() < 0.05) source.next = Math.max(0, source.next - below(20));
    const facts = source.messages.slice(source.next, source.next + below(source.speed + 1));
    for (const { position } of facts)
      if (position < source.furthest) repeated.add(`${partition}/${position}`);
    source.next += facts.length;
    source.furthest = Math.max(source.furthest, source.next);
    for (const { patient, time } of facts) if (time !== undefined) source.clock.see(patient, time);
    source.clock.settle();
    const time = source.clock.time > -Infinity ? source.clock.time : null;
    const report = { topic: "feed", partition, time, caughtUp: source.next === source.messages.length };
    factsTopic.push(codec.encode({ cohorts: ["c"], facts }));
    factsTopic.push(
      codec.encode({ progress: { at: now, sourcePartitions: SOURCE_PARTITIONS, partitions: [report] } }),
    );
  }

  function consume(count) {
    for (const bytes of factsTopic.slice(node.offset, node.offset + count)) {
      const message = Buffer.isBuffer(bytes) ? codec.decode(bytes) : bytes;
      if ("command" in message) node.core.choose(message.command);
      else if ("progress" in message) node.core.progress(message.progress);
      else node.core.apply("c", message.facts);
      node.offset++;
    }
    node.core.tick(now);
    node.running.push(...node.core.takeRefits());
    for (const window of node.core.takeReleased()) node.refitter.release(window);
  }

  function finishRefit(mayFail) {
    const [refit] = node.running.splice(below(node.running.length), 1);
    if (!refit) return;
    // A final fit is given up after three tries, which the checks would take for a loss.
    if (mayFail && failuresInARow < 2 && random() < 0.1) {
      failuresInARow++;
      node.refitter.release(refit.request.window);
      node.core.failRefit(refit);
      return;
    }
    if (node.running.length === 0 && feed.config.cohorts[0].window.type !== "tumbling") failuresInARow = 0;
    const { fresh, ids, y } = refit.request;
    // Whatever an estimator of this window was ever told, its model may rest on.
    const told = new Set(fresh ? [] : node.told.get(refit.request.window));
    for (const [i, id] of ids.entries()) if (!Number.isNaN(y[i])) told.add(id);
    node.told.set(refit.request.window, told);
    try {
      const result = node.refitter.refit(refit.request);
      node.core.acceptRefit(refit, result);
      node.accepted.push(told);
    } catch (error) {
      if (!/had the event/.test(error.message)) throw error;
      node.core.failRefit(refit);
    }
  }

  /** As a backlog does: the output goes into the open transaction, and the saving of patients is put off. */
  function writeAhead(most) {
    const output = node.core.flushCompact(most, true, most % 3 > 0);
    node.uncommitted.push({ ...output, imputed: fullRecords(output.imputed) });
    if (most % 4 === 0) node.uncommitted.push(node.core.savePostponed(most / 4));
  }

  function commit(most, hasBacklog = false) {
    for (const output of node.uncommitted.splice(0)) topics.commit(output);
    topics.commit(node.core.flush(most, hasBacklog));
    outcomesSeen.push(...node.accepted.splice(0));
    committed = node.offset;
  }

  function crash() {
    if (random() < 0.5) node.core.flush();
    crashes++;
    restart();
  }

  restart();
  while (sources.some(({ next, messages }) => next < messages.length)) {
    const roll = random();
    now += roll < 0.01 ? (random() - 0.5) * 7_200_000 : below(400);
    const command = feed.command?.(topics, roll);
    if (command) factsTopic.push({ command });
    if (roll < 0.4) ingest(below(SOURCE_PARTITIONS), true);
    else if (roll < 0.7) consume(1 + below(8));
    else if (roll < 0.8) finishRefit(true);
    else if (roll < 0.86) writeAhead(1 + below(30));
    else if (roll < 0.985) commit(1 + below(30), roll < 0.9);
    else crash();
  }
  for (let round = 0; round < 40; round++) {
    now += 3_600_000;
    for (let partition = 0; partition < SOURCE_PARTITIONS; partition++) ingest(partition, false);
    consume(Infinity);
    while (node.running.length > 0) finishRefit(false);
    commit(Infinity);
    if (round < 10 && (random() < 0.2 || (round === 9 && crashes === 0))) crash();
  }
  return { ...feed, topics, repeated, crashes, outcomesSeen };
}
