// The files in format-1/ are what the first release stored. They are never written again.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import avsc from "avsc";
import { expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { FactCodec } from "../../src/facts/codec.js";
import { schemaFile } from "../../src/facts/schema-file.js";
import { DAY, LiveCore, result, Topics } from "../core/fixtures.js";

const path = (name) => fileURLToPath(new URL(`format-1/${name}`, import.meta.url));
const bytes = (base64) => Buffer.from(base64, "base64");
const sample = JSON.parse(readFileSync(path("topics.json"), "utf8"));
const config = loadConfig(path("config.yaml"));

it("opens the state and the facts whole, and goes on from them", () => {
  const topics = new Topics();
  topics.state = new Map(Object.entries(sample.state).map(([key, value]) => [key, bytes(value)]));
  const live = new LiveCore(config, topics);
  expect(live.notes).toEqual([]);
  expect(live.core.status()).toMatchObject([{ group: "north", patients: 10, update: { version: 2 } }]);

  const [{ facts }, { progress }] = sample.facts.map((message) =>
    new FactCodec(config).decode(bytes(message)),
  );
  expect(facts.map(({ kind }) => kind)).toEqual(["measurement", "merge", "erasure", "deletion"]);
  live.core.apply("c", facts);
  live.core.progress(progress);
  const site = { labels: { site: "north" } };
  const beforeItsErasure = result("erased", 7 * DAY, 0, 1, { ...site, position: 0 });
  const { updates, imputed, deadLetters } = live.feed([
    result("old", 7 * DAY, 0, 6, site),
    result("gone", 9 * DAY, 0, 1, site),
    beforeItsErasure,
  ]);

  expect(updates).toMatchObject([{ version: 3, patients: 9, windowEnd: 12 * DAY }]);
  expect(imputed.get("c/north/born").values).toMatchObject({
    a: { value: 3.25 },
    sex: { value: "M", imputed: false },
  });
  expect(imputed.get("c/north/long/stay").values.a.value).toBeCloseTo(45.5, 9);
  expect(imputed.get("c/north/kept").values).toMatchObject({ a: { value: 5 }, b: { value: 5 } });
  expect([imputed.has("c/north/gone"), imputed.has("c/north/erased"), deadLetters]).toEqual([
    false,
    false,
    [],
  ]);
});

it("refuses facts from a newer release", () => {
  const newer = bytes(sample.facts[0]).fill(4, 0, 1);
  expect(() => new FactCodec(config).decode(newer)).toThrow(/format version 4/);
});

it.each([
  ["coefficients", "coefficient-update", { cohort: "c", version: 1 }],
  ["imputed", "imputed-record", { patient: "p0", values: { a: { value: 5 }, b: { imputed: true } } }],
  ["dead-letters", "dead-letter", { code: "late" }],
])("keeps the schema of %s compatible both ways", (output, name, expected) => {
  const first = avsc.Type.forSchema(JSON.parse(readFileSync(path(`${name}.avsc`), "utf8")));
  const current = avsc.Type.forSchema(JSON.parse(schemaFile(name)));
  const record = current.fromBuffer(
    bytes(sample.outputs[output]).subarray(10),
    current.createResolver(first),
  );
  expect(record).toMatchObject(expected);
  expect(first.fromBuffer(current.toBuffer(record), first.createResolver(current))).toMatchObject(expected);
});

it("parts the admissions that the first release joined, and publishes nobody else again", () => {
  const topics = new Topics();
  const state = JSON.parse(readFileSync(path("returning.json"), "utf8"));
  topics.state = new Map(Object.entries(state).map(([key, value]) => [key, bytes(value)]));
  const live = new LiveCore(loadConfig(path("returning.yaml")), topics);
  expect(live.notes).toEqual([]);
  expect(live.core.status()[0].update).toMatchObject({
    version: 12,
    patients: 10,
    family: "linear",
    attrition: [],
  });

  const { updates, published } = live.feed([result("p3", 15 * DAY, 3, 1)]);
  expect(updates).toMatchObject([{ version: 13, patients: 12 }]);
  const observed = published.filter(({ value }) => !value.values.b.imputed || value.patient === "p3");
  const later = [`c//p10/@${14 * DAY}`, `c//p3/@${15 * DAY}`];
  expect(published.map(({ key }) => key)).toEqual(expect.arrayContaining(later));
  expect(observed.map(({ key }) => key)).toEqual(["c//p10", later[1]]);
});
