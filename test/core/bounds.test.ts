import avsc from "avsc";
import { expect, it, onTestFinished } from "vitest";
import { schemaFile } from "../../src/facts/schema-file.js";
import { LIMITS } from "../../src/limits.js";
import { A, B, configWith, DAY, LiveCore, patients, record, result, Y } from "./fixtures.js";

it("past the limit on facts, only the variable that has the most loses any", () => {
  const live = new LiveCore(
    configWith({}, { variables: { a: { take: "count" }, b: { take: "count" }, y: {} } }),
  );
  const series = (variable, count, from) =>
    Array.from({ length: count }, (_, i) => result("x", from + i, variable, 1));
  live.feed([...patients(9, () => 0), ...series(A, LIMITS.factsPerPatient + 5, 0)]);
  const { imputed, deadLetters } = live.feed([...series(B, 6000, 60_000), result("x", DAY, Y, 7)]);
  const { values, outcome } = imputed.get("c//x");
  expect([values.b.value, outcome]).toEqual([6000, 7]);
  expect(new Set(deadLetters.map(({ code }) => code))).toEqual(new Set(["too_many_facts"]));
  expect(values.a.value + deadLetters.length).toBe(LIMITS.factsPerPatient + 5);
  expect(values.a.value).toBeLessThan(LIMITS.factsPerPatient);
});

it.each([
  [{ type: "sliding", size: "10d" }, 10],
  [{ type: "cumulative", maxPatients: 40 }, 0],
])("one batch takes no window of %j past its limit", (window, refused) => {
  const config = configWith({ window });
  const { patientsPerWindow } = LIMITS;
  onTestFinished(() => void Object.assign(LIMITS, { patientsPerWindow }));
  Object.assign(LIMITS, { patientsPerWindow: 30 });
  const { updates, deadLetters } = new LiveCore(config).feed(patients(40, (i) => i));
  expect(updates.at(-1).patients).toBe(30);
  expect(deadLetters.map(({ code }) => code)).toEqual(Array(refused).fill("too_many_patients"));
});

it("a group that never gets a model lets its patients go, and says so", () => {
  const live = new LiveCore(configWith());
  const sizes = Array.from(
    { length: 120 },
    (_, day) =>
      live.feed(Array.from({ length: 10 }, (_, i) => result(`p${day}-${i}`, day * DAY, A, i))).state.size,
  );
  expect(sizes.at(-1)).toBe(sizes[60]);
  expect(live.topics.deadLetters).toHaveLength(900);
  expect(live.topics.deadLetters[0].message).toContain("no model");
});

it("keeps a fact for as long as a look-back can take it, and a timeless one until an erasure", () => {
  const variables = { a: { during: ["-100d", "0h"] }, b: { marker: true }, y: {}, sex: {} };
  const config = configWith({}, { anchor: "b", variables });
  const others = (day) =>
    Array.from({ length: 6 }, (_, i) => record(`o${day}-${i}`, day * DAY, [i, 1, i * i]));
  const live = new LiveCore(config);
  live.feed([
    ...others(0),
    result("x", 0, A, 4, { ids: ["MARKED"] }),
    result("x", 0, B, 1),
    record("x", null, { 3: 1 }),
  ]);
  for (const day of [50, 105]) live.feed(others(day));
  const next = new LiveCore(config, live.topics);
  expect(next.feed([result("x", 100 * DAY, B, 1)]).imputed.get(`c//x/@${100 * DAY}`).values.a).toMatchObject({
    value: 4,
    imputed: false,
  });
  expect(next.reach(115 * DAY).stateText()).not.toContain("MARKED");
  next.reach(900 * DAY);
  expect(
    next.feed([result("x", 900 * DAY, B, 1)]).imputed.get(`c//x/@${900 * DAY}`).values.sex,
  ).toMatchObject({ value: 1, imputed: false });

  const type = avsc.Type.forSchema(JSON.parse(schemaFile("internal/patient")));
  expect(type.fromBuffer(next.topics.state.get("patient/c/x").subarray(1))).toMatchObject({
    episodes: [
      {
        time: 900 * DAY,
        key: "timed",
        forecastState: "ahead",
        published: { prediction: { modelVersion: expect.any(Number) } },
      },
    ],
    past: [
      { time: 0, key: "plain" },
      { time: 100 * DAY, key: "timed" },
    ],
  });
});
