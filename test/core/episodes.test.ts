import { describe, expect, it } from "vitest";
import { RowAssembler } from "../../src/core/row-assembler.js";
import {
  A,
  B,
  configWith,
  DAY,
  erasure,
  HOUR,
  LiveCore,
  merge,
  record,
  replay,
  result,
  seeded,
} from "./fixtures.js";
import {
  episodesOf,
  expectedRecords,
  LAB,
  publishedRecords,
  RULES,
  returningConfig,
  visitsOf,
} from "./returning.js";

const STAYS = { sources: [{ topic: "feed", fields: { encounter: "stay" } }] };
const visit = (patient, day, more) => result(patient, day * DAY, B, 1, more);
const a = (day, value, more) => result("p", day * DAY, A, value, more);

function assembled(facts, variable, top = {}) {
  const config = configWith({}, { variables: { a: variable, b: { marker: true }, y: {} }, ...top });
  const assembler = new RowAssembler(config, () => {});
  for (const fact of facts) assembler.add(fact);
  const rows = [...assembler.rows()].map(({ time, values }) => [time / DAY, values.a]);
  return { rows, losses: assembler.losses() };
}

describe("with no encounter", () => {
  //  day  0    10   12   20   50   51
  //       a=1  b    a=2  b    a=3  b
  const facts = [a(0, 1), visit("p", 10), a(12, 2), visit("p", 20), a(50, 3), visit("p", 51)];
  it.each([
    [
      { anchor: "b" },
      { take: "mean" },
      [
        [10, 1.5],
        [20, 3],
        [51, undefined],
      ],
    ],
    [
      { anchor: "b" },
      { during: ["-10d", "0h"] },
      [
        [10, 1],
        [20, 2],
        [51, 3],
      ],
    ],
    [
      { anchor: "b" },
      { take: "count", scope: "patient" },
      [
        [10, 3],
        [20, 3],
        [51, 3],
      ],
    ],
    [
      { episodes: { gap: "10d" } },
      { take: "last" },
      [
        [0, 2],
        [50, 3],
      ],
    ],
    [
      { episodes: { gap: "9d" } },
      { take: "time" },
      [
        [0, 0],
        [10, 2],
        [50, 0],
      ],
    ],
    [
      { episodes: { every: "20d" } },
      { take: "any" },
      [
        [0, 1],
        [20, 0],
        [50, 1],
      ],
    ],
    [{}, { take: "count" }, [[0, 3]]],
  ])("%j with %j", (top, variable, expected) => {
    expect(assembled(facts, variable, top).rows).toEqual(expected);
  });
});

describe("a fact with no encounter", () => {
  const stay = (encounter, from, to) => [visit("p", from, { encounter }), visit("p", to, { encounter })];
  const facts = [
    a(9, 1),
    a(11, 2),
    a(15, 4),
    a(21, 8, { encounter: "two" }),
    ...stay("one", 10, 12),
    ...stay("two", 20, 22),
  ];
  it.each([
    [
      { take: "mean" },
      [
        [10, 2],
        [20, 8],
      ],
      2,
    ],
    [
      { take: "mean", during: ["-2d", "15d"] },
      [
        [10, 7 / 3],
        [20, 8],
      ],
      0,
    ],
    [
      { take: "max", during: ["0h", "15d"], scope: "patient" },
      [
        [10, 8],
        [20, 8],
      ],
      1,
    ],
  ])("reaches a stay through %j, or is counted", (variable, expected, lost) => {
    const { rows, losses } = assembled(facts, variable, STAYS);
    expect(rows.map(([day, value]) => [day, value.toFixed(6)])).toEqual(
      expected.map(([day, value]) => [day, value.toFixed(6)]),
    );
    expect(losses.map(({ count }) => count)).toEqual(lost ? [lost] : []);
  });

  it("makes a row for a patient who has no stay", () => {
    expect(assembled([a(9, 1)], {}, STAYS).rows).toEqual([[9, 1]]);
  });
});

it("gives timeless values to every episode, and no age above 120", () => {
  const visits = [visit("p", 0), visit("p", 400)];
  const born = (years) => record("p", null, { [A]: -years * 365.2425 * DAY }, { code: "birthDate" });
  expect(assembled([...visits, record("p", null, { [A]: 7 })], {}, { anchor: "b" }).rows).toEqual([
    [0, 7],
    [400, 7],
  ]);
  expect(assembled([...visits, born(119.5)], {}, { anchor: "b" }).rows).toEqual([
    [0, 119.5],
    [400, undefined],
  ]);
});

describe("keys in the imputed topic", () => {
  const config = configWith({}, { anchor: "b", variables: { a: {}, b: { marker: true }, y: {} } });
  const others = (day) =>
    Array.from({ length: 6 }, (_, i) => record(`o${day}-${i}`, day * DAY, [i, 1, i * i]));
  const keys = ({ imputed }, patient) => [...imputed.keys()].filter((key) => key.startsWith(`c//${patient}`));
  function returned() {
    const live = new LiveCore(config);
    for (const day of [0, 25, 50, 75])
      live.feed([...others(day), visit("MARKED", day, { ids: [`v${day}`] })]);
    return new LiveCore(config, live.topics);
  }

  it("add the time to all but the first, long after that has left", () => {
    expect(keys(returned().topics, "MARKED")).toEqual([
      "c//MARKED",
      ...[25, 50, 75].map((day) => `c//MARKED/@${day * DAY}`),
    ]);
  });

  it("follow a corrected time", () => {
    const topics = returned().feed([visit("MARKED", 74, { ids: ["v75"] })]);
    expect(keys(topics, "MARKED").slice(2)).toEqual([50, 74].map((day) => `c//MARKED/@${day * DAY}`));
  });

  it("are all reached by an erasure", () => {
    const topics = returned().feed([erasure("MARKED")]);
    expect([keys(topics, "MARKED"), topics.stateText().includes("MARKED")]).toEqual([[], false]);
  });

  it("are all reached by a merge", () => {
    const topics = returned().feed([merge("MARKED", "kept")]);
    expect([keys(topics, "MARKED"), keys(topics, "kept")]).toEqual([[], ["c//kept"]]);
  });
});

it("names `episodes` in the dead letter of a patient who returns", () => {
  const live = new LiveCore(configWith());
  live.feed(Array.from({ length: 12 }, (_, i) => record(`p${i}`, i * DAY, [i, 1, i * i])));
  expect(live.feed([result("p0", 11 * DAY, A, 1)]).deadLetters[0].message).toContain("`episodes`");
});

describe.each(RULES)("returning patients, by %s", (rule) => {
  const config = returningConfig(rule, {
    window: { type: "sliding", size: "15d" },
    refit: { every: "9d" },
    model: { lambda: 0.02 },
  });
  const random = seeded(rule.length);
  const patients = Array.from({ length: 90 }, (_, i) => visitsOf(`p${i}`, DAY + i * 17 * HOUR, rule, random));
  const facts = patients.flat().sort((x, y) => x.time - y.time);
  const expected = expectedRecords(
    patients.flatMap((own) => episodesOf(own, rule)),
    facts.at(-1).time,
  );

  it("replay to the episodes that their facts tell, and leave no fact behind", async () => {
    const topics = await replay(config, facts);
    expect([publishedRecords(topics.imputed), topics.deadLetters]).toEqual([expected, []]);
    const size = topics.stateText().length;
    expect(new LiveCore(config, topics).reach(400 * DAY).stateText().length).toBeLessThan(size * 0.7);
    expect([...topics.state.keys()].filter((key) => key.startsWith("page/"))).toEqual([]);
  });

  it.each([1, 2, 3])("give the same in any order, batching and repetition (seed %d)", (seed) => {
    const shuffle = seeded(seed);
    const order = [...facts, ...facts.filter(() => shuffle() < 0.3)]
      .map((fact) => [shuffle(), fact])
      .sort(([x], [y]) => x - y);
    const live = new LiveCore(
      returningConfig(rule, { window: { type: "cumulative" }, model: { lambda: 0.02 } }),
    );
    while (order.length > 0)
      live.core.apply(
        "c",
        order.splice(0, 1 + shuffle() * 40).map(([, fact]) => fact),
      );
    expect(publishedRecords(live.reach(facts.at(-1).time).imputed)).toEqual(expected);
  });

  it("are not disturbed by a few wrong years", async () => {
    const slips = [1, 2, 3].map((i) => result(`slip${i}`, 3650 * DAY, LAB, 1));
    for (const order of [[...facts, ...slips], [...slips, ...facts], facts.toSpliced(300, 0, ...slips)]) {
      const { imputed, deadLetters } = await replay(config, order);
      const records = publishedRecords(imputed).filter((line) => !line.startsWith("slip"));
      expect([records, deadLetters]).toEqual([expected, []]);
    }
  });
});

describe("an episode that has left", () => {
  const variables = { a: {}, b: { marker: true }, y: {}, z: {} };
  const others = (day, more) =>
    Array.from({ length: 6 }, (_, i) => record(`o${day}-${i}`, day * DAY, [i, 1, i * i, i], more));
  function play(config, facts, more) {
    const live = new LiveCore(config);
    for (let day = 0; day <= 60; day += 5)
      live.feed([...others(day, more), ...facts.filter(({ time }) => time === day * DAY)]);
    return live;
  }

  it("still keeps its facts from the next one, though it was never in the cohort", () => {
    const config = configWith({ where: { a: { min: 0 } } }, { anchor: "b", variables });
    const facts = [
      record("p", 10 * DAY, [-1, 1]),
      result("p", 50 * DAY, 3, 99),
      record("p", 55 * DAY, [1, 1]),
    ];
    expect(play(config, facts).topics.imputed.get("c//p").values.z.imputed).toBe(true);
  });

  it("loses its record if it had no encounter and the patient then has a stay", () => {
    const { topics } = play(
      configWith({}, { ...STAYS, variables }),
      [a(0, 1), a(55, 1, { encounter: "e" })],
      { encounter: "e" },
    );
    expect([topics.imputed.has("c//p"), topics.imputed.has("c//p/e")]).toEqual([false, true]);
  });

  it("is reached by an erasure after `episodes` is taken out", () => {
    const { topics } = play(configWith({}, { episodes: { gap: "3d" }, variables }), [
      a(0, 1),
      a(30, 1),
      a(55, 1),
    ]);
    const live = new LiveCore(configWith({}, { variables }), topics);
    live.reach(500 * DAY);
    expect([...live.feed([erasure("p")]).imputed.keys()].filter((key) => key.startsWith("c//p"))).toEqual([]);
  });

  it("is spared by an earlier erasure that comes again", () => {
    const erased = erasure("p");
    const live = play(configWith({}, { episodes: { gap: "3d" }, variables }), []);
    live.feed([erased, a(60, 1)]);
    live.reach(90 * DAY);
    expect(live.feed([erased]).imputed.has("c//p")).toBe(true);
  });

  it("takes its facts along from a full cumulative window, though another group never fills", () => {
    const config = configWith(
      { splitBy: "site", window: { type: "cumulative", maxPatients: 10 } },
      { variables },
    );
    const facts = [record("p", 0, [1], { labels: { site: "rare" } })];
    expect(play(config, facts, { labels: { site: "busy" } }).topics.state.has("patient/c/o0-1")).toBe(false);
  });
});
