import { describe, expect, it } from "vitest";
import { SourceActivity } from "../../src/core/windows/time/source-activity.js";
import { DAY, HOUR, LiveCore, replay, result, seeded } from "./fixtures.js";
import { DIED, inKnownOrder, issuedAt, LEFT, MOVED, wardConfig, wardOf } from "./ward.js";

const isDeath = ({ variables }) => variables[0] === DIED;
const stays = wardOf(400, seeded(11), true);
const feed = stays
  .flat()
  .map((fact) => (isDeath(fact) ? { ...fact, origin: { ...fact.origin, topic: "deaths" } } : fact));
const end = Math.max(...feed.map(({ time }) => time));
const [STOPPED, RESUMED] = [40 * DAY, 65 * DAY];
const isInOutage = (fact) => isDeath(fact) && fact.time > STOPPED && fact.time < RESUMED;
const delayed = inKnownOrder(
  feed.map((fact) => (isInOutage(fact) ? { ...fact, ...issuedAt(RESUMED) } : fact)),
);
const configOf = (deaths, cohort) =>
  wardConfig("single", cohort, { sources: [{ topic: "feed" }, { topic: "deaths", ...deaths }] });
const silenceIn = ({ warnings }) => warnings.filter((warning) => warning.startsWith("source-silent"));
const CUMULATIVE = { window: { type: "cumulative" } };
const TUMBLING = { window: { type: "tumbling", size: "10d" } };

describe("a feed of deaths that stops", () => {
  it("brings a warning while it is silent and afterwards, and a steady one brings none", async () => {
    const { updates } = await replay(configOf({}, CUMULATIVE), delayed);
    const at = (day) => silenceIn(updates.findLast(({ windowEnd }) => windowEnd < day * DAY));
    expect(at(41)).toEqual([]);
    expect(at(61)).toEqual([expect.stringMatching(/deaths has given nothing since 1970-02-0.*maxSilence/)]);
    expect(at(81)).toEqual([expect.stringMatching(/deaths gave nothing from 1970-02-0.* to 1970-03-07/)]);
    const steady = await replay(configOf({}, CUMULATIVE), inKnownOrder(feed));
    expect(steady.updates.flatMap(silenceIn)).toEqual([]);
  });

  it("makes episodes wait under maxSilence, marks their forecasts, and loses no death", async () => {
    const config = configOf({ maxSilence: "3d" }, TUMBLING);
    const [{ updates, forecasts, deadLetters }, steady] = [
      await replay(config, delayed),
      await replay(config, inKnownOrder(feed)),
    ];
    const finals = (all) =>
      all
        .filter(({ final }) => final)
        .map(({ windowStart, withOutcome, events }) => [windowStart, withOutcome, events]);
    expect([finals(updates), deadLetters]).toEqual([finals(steady.updates), []]);
    const lastHeard = Math.max(
      ...feed.filter((fact) => isDeath(fact) && fact.time <= STOPPED).map(({ time }) => time),
    );
    const isSilent = ({ time }) => time > lastHeard + 3 * DAY && time < RESUMED;
    const all = [...forecasts.values()];
    expect(all.filter(isSilent).length).toBeGreaterThan(50);
    expect(all.filter(({ doubts }) => doubts.includes("source_silent"))).toEqual(all.filter(isSilent));
  });

  it("is still waited for after a restart", () => {
    const config = configOf({ maxSilence: "3d" }, CUMULATIVE);
    const between = (from, to) =>
      delayed.filter((fact) => !isInOutage(fact) && fact.time >= from * DAY && fact.time < to * DAY);
    const first = new LiveCore(config);
    first.feed(between(0, 50));
    const [before] = first.core.status();
    const second = new LiveCore(config, first.topics);
    second.feed(between(50, 60));
    const [after] = second.core.status();
    expect(after).toMatchObject({
      withOutcome: before.withOutcome,
      silentSources: [{ topic: "deaths", holdsOutcomes: true }],
    });
    expect(after.pending).toBeGreaterThan(before.pending + 20);
  });

  it("gives a dead letter for each death that comes after its window has closed", async () => {
    const { deadLetters } = await replay(configOf({}, TUMBLING), delayed);
    const isClosed = (stay) => (Math.floor(stay[0].time / (10 * DAY)) + 1) * 10 * DAY + 4 * DAY < RESUMED;
    const missed = stays.filter((stay) => isClosed(stay) && isInOutage(stay.at(-1)));
    expect(missed.length).toBeGreaterThan(30);
    expect(deadLetters.map(({ code }) => code)).toEqual(missed.map(() => "late"));
  });
});

describe("patients who moved away", () => {
  const random = seeded(2);
  const moved = stays.map((stay) => {
    const time = stay[0].time + DAY + Math.ceil(random() * 12 * HOUR);
    if (random() > 0.4 || time >= stay.at(-1).time) return stay;
    return [...stay.filter((fact) => fact.time < time), result(stay[0].patient, time, MOVED, 1)];
  });
  const lost = moved.filter((stay) => stay.at(-1).variables[0] === MOVED).length;
  const lastUpdate = async (question, cohort = {}) => {
    const followUp = { from: "1d", to: "4d", until: ["left"], lost: ["moved"] };
    const later = ["y", "z"].map((id) => result(id, end + 5 * DAY, LEFT, 1));
    const config = wardConfig(question, { ...CUMULATIVE, refit: { every: "20d" }, followUp, ...cohort });
    return (await replay(config, inKnownOrder([...moved.flat(), ...later]))).updates.at(-1);
  };

  it("are left out of a logistic fit with a warning, and its scores allow for them", async () => {
    const { attrition, warnings, validation } = await lastUpdate("single");
    expect(attrition).toContainEqual({ reason: "lost", episodes: lost });
    expect(warnings).toContainEqual(expect.stringMatching(/^often-lost: \d+% /));
    expect(validation.observedOverExpected).toBeGreaterThan(0.85);
  });

  it("are censored by Cox, with no warning", async () => {
    const [cox, logistic] = [await lastUpdate("cox"), await lastUpdate("single")];
    expect([cox.withOutcome, cox.events]).toEqual([logistic.withOutcome + lost, logistic.events]);
    expect(cox.warnings.join()).not.toContain("often-lost");
  });
});

it("seldom finds a silence unusual in a source whose messages come at random, in any order", () => {
  const random = seeded(4);
  const feeds = Array.from({ length: 300 }, () => {
    const source = new SourceActivity("feed", Infinity);
    let time = 0;
    const times = Array.from(
      { length: 30 + Math.floor(random() * 300) },
      () => (time -= Math.log(random()) * DAY),
    );
    for (const one of times.toSorted(() => random() - 0.5)) source.see(one);
    return source.unusualSilence(0, time);
  });
  expect(feeds.filter(Boolean).length).toBeLessThan(6);
});
