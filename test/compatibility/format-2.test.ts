// The files in format-2/ are what the second release stored. They are never written again.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import avsc from "avsc";
import { expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { FactCodec } from "../../src/facts/codec.js";
import { schemaFile } from "../../src/facts/schema-file.js";
import { OUTPUTS } from "../../src/formats/output/avro.js";
import { DAY, erasure, LiveCore, Topics } from "../core/fixtures.js";

const path = (name) => fileURLToPath(new URL(`format-2/${name}`, import.meta.url));
const bytes = (base64) => Buffer.from(base64, "base64");
const sample = JSON.parse(readFileSync(path("topics.json"), "utf8"));
const config = loadConfig(path("config.yaml"));

function upgraded() {
  const topics = new Topics();
  topics.state = new Map(Object.entries(sample.state).map(([key, value]) => [key, bytes(value)]));
  return new LiveCore(config, topics);
}

it("opens the state whole, and shows its last update in today's schema", () => {
  const { notes, core } = upgraded();
  const [{ update, patients, withOutcome }] = core.status();
  expect([notes, { patients, withOutcome }]).toEqual([[], sample.counts]);
  expect(update).toMatchObject(sample.update);
  const { coefficients } = OUTPUTS;
  expect(coefficients.decode(coefficients.encode(update, Buffer.alloc(0))).validation.auc).toBe(
    update.validation.auc,
  );
});

it("saves a model before any row closes, keeps every forecast, and goes on with the facts that were waiting", () => {
  const live = upgraded();
  expect(live.wait(0).updates).toMatchObject([
    { version: sample.update.version + 1, validation: sample.update.validation },
  ]);
  const [{ facts }, { progress }] = sample.facts.map((message) =>
    new FactCodec(config).decode(bytes(message)),
  );
  live.core.apply("c", facts);
  live.core.progress(progress);
  const { imputed, forecasts } = live.wait(DAY);
  const again = Object.keys(sample.forecasts).filter((key) => imputed.has(key));
  expect(again.length).toBeGreaterThan(3);
  for (const key of again) expect(imputed.get(key).forecast).toEqual(sample.forecasts[key]);
  expect([...forecasts.values()].map(({ patient }) => patient)).toEqual(sample.open);
});

it("still erases a patient whom that release stored", () => {
  const live = upgraded();
  expect(live.topics.stateText()).toContain("p30-");
  expect(live.feed([erasure("p30-")]).stateText()).not.toContain("p30-");
});

it("keeps the schema of coefficients compatible both ways", () => {
  const second = avsc.Type.forSchema(JSON.parse(readFileSync(path("coefficient-update.avsc"), "utf8")));
  const current = avsc.Type.forSchema(JSON.parse(schemaFile("coefficient-update")));
  const record = current.fromBuffer(bytes(sample.encodedUpdate), current.createResolver(second));
  expect(record).toMatchObject(sample.update);
  expect(second.fromBuffer(current.toBuffer(record), second.createResolver(current))).toMatchObject(
    sample.update,
  );
});
