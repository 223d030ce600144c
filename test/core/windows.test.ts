import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Publisher } from "../../src/core/serving/imputed/publisher.js";
import {
  A,
  B,
  configWith,
  DAY,
  HOUR,
  LiveCore,
  merge,
  patient,
  patients,
  replay,
  result,
  Topics,
  Y,
} from "./fixtures.js";

const spans = (updates) => updates.map((u) => [u.windowStart / DAY, u.windowEnd / DAY, u.patients, u.final]);

describe("sliding", () => {
  //  day 0         10        20
  //      pppppppppppppppppppppp    one patient a day
  //                 (---------]
  it("holds (stream time - size, stream time], and publishes those who left too", async () => {
    const { updates, imputed } = await replay(
      configWith(),
      patients(22, (i) => i * DAY),
    );
    expect(spans(updates).at(-1)).toEqual([11, 21, 10, false]);
    expect(updates.map(({ version }) => version)).toEqual(updates.map((_, i) => i + 1));
    expect(imputed.size).toBe(22);
  });

  it("makes a dead letter of a fact at the window's edge, and takes one just inside", () => {
    const live = new LiveCore(configWith());
    live.feed(patients(20, (i) => i * DAY));
    const { deadLetters, imputed } = live.feed([patient(98, 9 * DAY), patient(99, 9 * DAY + 1)]);
    expect(deadLetters).toMatchObject([{ code: "late", source: { topic: "feed" } }]);
    expect(JSON.parse(deadLetters[0].payload).patient).toBe("p98");
    expect(deadLetters[0].message).not.toContain("p98");
    expect([imputed.has("c//p98"), imputed.has("c//p99")]).toEqual([false, true]);
  });

  it("does not take the later results of a patient who has left for a new patient", () => {
    const live = new LiveCore(configWith());
    live.feed(patients(12, (i) => i * DAY));
    const { deadLetters, imputed } = live.feed([result("p0", 11 * DAY, A, 77)]);
    expect(deadLetters.map(({ code }) => code)).toEqual(["late"]);
    expect(imputed.get("c//p0").time).toBe(0);
  });

  it("nor those of one who has left and is then merged into a new identifier", () => {
    const live = new LiveCore(configWith());
    live.feed(patients(12, (i) => i * DAY));
    const { deadLetters, imputed } = live.feed([merge("p0", "named"), result("named", 11 * DAY, A, 77)]);
    expect(deadLetters.map(({ code }) => code)).toEqual(["late"]);
    expect(imputed.has("c//named")).toBe(false);
    expect(live.reach(100 * DAY).state.has("patient/c/named")).toBe(false);
  });

  it("spends nothing on those who wait for a first model, and lets them go when it comes", () => {
    const live = new LiveCore(configWith());
    live.feed(Array.from({ length: 100 }, (_, i) => result(`early${i}`, 0, A, i)));
    live.reach(50 * DAY);
    const looks = vi.spyOn(Publisher.prototype, "isWaiting");
    onTestFinished(() => looks.mockRestore());
    live.wait(HOUR);
    expect(looks.mock.calls.length).toBe(0);
    expect(live.feed(patients(8, () => 50 * DAY)).imputed.size).toBe(108);
    expect(live.topics.stateText()).not.toContain("early");
  });

  it("keeps no more state after many windows than after three", () => {
    const live = new LiveCore(configWith());
    const sizes = patients(100, (i) => i * DAY).map((fact) => live.feed([fact]).state.size);
    expect(sizes.at(-1)).toBe(sizes[30]);
  });

  it("drops results whose anchor never comes, with a dead letter", () => {
    const live = new LiveCore(configWith({}, { anchor: "b" }));
    expect(live.feed([result("stray", 0, A, 1)]).stateText()).toContain("stray");
    const topics = live.reach(30 * DAY);
    expect(topics.deadLetters.map(({ code }) => code)).toEqual(["no_time"]);
    expect(topics.stateText()).not.toContain("stray");
  });
});

describe.each([
  [{ type: "sliding", size: "10d" }, 11 * DAY],
  [{ type: "tumbling", size: "10d", grace: "2d" }, 12 * DAY],
])("replay through %j, with no tick in between", (window, closes) => {
  const config = configWith({ window, refit: { every: "1000d" } });
  const stays = () => [...patients(8, () => DAY), result("x", DAY, A, 5), result("z", DAY, A, 5)];

  it("takes an outcome up to the moment that the window closes", async () => {
    const { imputed, deadLetters } = await replay(config, [
      ...stays(),
      result("x", closes - 1, Y, 10),
      result("z", closes, Y, 10),
      ...patients(18, () => closes).slice(10),
    ]);
    expect([imputed.get("c//x").outcome, imputed.get("c//z").outcome]).toEqual([10, null]);
    expect(deadLetters.map(({ code }) => code)).toEqual(["late"]);
  });

  it("refuses a long stay's results for as long as they keep coming, and takes a return after a pause", async () => {
    const others = Array.from({ length: 200 }, (_, i) => patient(100 + i, DAY + i * DAY));
    const daily = Array.from({ length: 60 }, (_, i) => result("x", closes + i * DAY, A, 7));
    const facts = [...stays(), ...others, ...daily, result("x", 150 * DAY, A, 9)].sort(
      (a, b) => a.time - b.time,
    );
    const { published, deadLetters } = await replay(configWith({ window }), facts);
    expect(deadLetters).toHaveLength(60);
    const values = published.filter(({ key }) => key === "c//x").map(({ value }) => value.values.a.value);
    expect([...new Set(values)]).toEqual([5, 9]);
  });
});

describe("tumbling", () => {
  const config = configWith({
    window: { type: "tumbling", size: "10d", grace: "2d" },
    refit: { every: "100d" },
  });

  //  day 0         10        20
  //      [---------)--          closes at day 12
  //                [---------)--
  it("closes each window once, after its grace, with a final fit", async () => {
    const { updates, imputed } = await replay(
      config,
      patients(26, (i) => i * DAY),
    );
    expect(spans(updates)).toEqual([
      [0, 10, 10, true],
      [10, 20, 10, true],
      [20, 30, 6, false],
    ]);
    expect(imputed.size).toBe(26);
  });

  it("asks for no more facts while several windows wait for their final fit", () => {
    const live = new LiveCore(config);
    const read = (days) => {
      live.core.apply("c", patients(days, (i) => i * DAY).slice(days - 20));
      const partitions = [{ topic: "feed", partition: 0, time: (days - 1) * DAY, caughtUp: false }];
      live.core.progress({ at: live.now, sourcePartitions: 1, partitions });
      return live.core.isBehind();
    };
    expect([read(20), read(40)]).toEqual([false, true]);
    expect(live.wait(0).updates.filter(({ final }) => final)).toHaveLength(3);
    expect(live.core.isBehind()).toBe(false);
  });

  it("asks for no more facts while thousands wait for a first model that is being fitted", () => {
    const { core, refitter } = new LiveCore(config);
    const crowd = patients(5001, () => DAY);
    core.apply("c", crowd.slice(0, 50));
    const partitions = [{ topic: "feed", partition: 0, time: DAY, caughtUp: false }];
    core.progress({ at: 0, sourcePartitions: 1, partitions });
    core.tick(1);
    const [refit] = core.takeRefits();
    expect(core.isBehind()).toBe(false);
    core.apply("c", crowd.slice(50));
    expect(core.isBehind()).toBe(true);
    core.acceptRefit(refit, refitter.refit(refit.request));
    expect(core.isBehind()).toBe(false);
  });

  it("takes an outcome within the grace, and not after it", () => {
    const live = new LiveCore(config);
    live.feed([...patients(8, (i) => i * DAY), result("x", 9 * DAY, A, 5), result("z", 9 * DAY, A, 5)]);
    live.feed([result("x", 12 * DAY - 1, Y, 10)]);
    live.reach(12 * DAY);
    const { updates, deadLetters } = live.feed([result("z", 12 * DAY, Y, 10)]);
    expect(updates.at(-1)).toMatchObject({ final: true, patients: 10, withOutcome: 9 });
    expect(deadLetters.map(({ code }) => code)).toEqual(["late"]);
  });
});

it("a cumulative window lets its oldest go first, whatever their order of arrival", () => {
  const live = new LiveCore(configWith({ window: { type: "cumulative", maxPatients: 8 } }));
  const { updates, imputed } = live.feed(patients(12, (i) => i * DAY).reverse());
  expect(spans(updates)).toEqual([[4, 11, 8, false]]);
  expect(imputed.size).toBe(12);
});

it("a full cumulative window refuses a repeated result of someone whom it has forgotten", () => {
  const config = configWith({ window: { type: "cumulative", maxPatients: 8 } });
  const topics = new Topics();
  const live = new LiveCore(config, topics);
  for (const fact of patients(40, (i) => i * DAY)) live.feed([fact]);
  expect(topics.state.has("patient/c/p1")).toBe(false);
  const before = topics.imputed.get("c//p1");
  const { imputed, deadLetters } = new LiveCore(config, topics).feed([result("p1", DAY + HOUR, B, 1)]);
  expect(deadLetters).toMatchObject([{ code: "late" }]);
  expect(imputed.get("c//p1")).toEqual(before);
});

describe("where and splitBy", () => {
  it("keeps out those who fail a condition or lack its variable, and takes back their record", () => {
    const live = new LiveCore(configWith({ where: { b: { min: 0 } } }));
    expect(live.feed(patients(12, (i) => i * HOUR)).imputed.size).toBe(8);
    expect(live.core.status()).toMatchObject([{ patients: 8, excluded: 4 }]);
    expect(live.feed([result("p1", 2 * HOUR, B, -1)]).imputed.has("c//p1")).toBe(false);
  });

  it("fits each group apart, and refuses a fact that names none", async () => {
    const sites = ["north", "so/uth"];
    const facts = Array.from({ length: 13 }, (_, i) =>
      patient(i, i * HOUR, { labels: i < 12 ? { site: sites[i % 2] } : {} }),
    );
    const { updates, imputed, deadLetters } = await replay(configWith({ splitBy: "site" }), facts);
    expect(updates.map(({ group, version, patients }) => [group, version, patients])).toEqual([
      ["north", 1, 6],
      ["so/uth", 1, 6],
    ]);
    expect(imputed.has("c/so%2Futh/p1")).toBe(true);
    expect(deadLetters.map(({ code }) => code)).toEqual(["no_group"]);
  });

  it("refuses the group past the limit, and no other", async () => {
    const facts = Array.from({ length: 1001 }, (_, i) => patient(i, 0, { labels: { site: `s${i}` } }));
    const { deadLetters } = await replay(configWith({ splitBy: "site" }), facts);
    expect(deadLetters.map(({ code }) => code)).toEqual(["too_many_groups"]);
  });
});
