import { expect, it, vi } from "vitest";
import { Assembler } from "../../src/core/episodes/assembler.js";
import { EpisodeRule } from "../../src/core/episodes/cutting/episode-rule.js";
import { RowPlan } from "../../src/core/episodes/row-plan.js";
import { PredictionTask } from "../../src/core/outcomes/prediction-task.js";
import { FactLog } from "../../src/core/patients/fact-log.js";
import { FactCodec } from "../../src/facts/codec.js";
import { HOUR, result, seeded } from "./fixtures.js";
import { ADMITTED, LAB, RULES, returningConfig } from "./returning.js";

function setUp(rule) {
  const config = returningConfig(rule, { followUp: { to: "6d" } });
  const codec = new FactCodec(config);
  const plan = new RowPlan(config, new PredictionTask(config, config.cohorts[0]));
  const assembler = new Assembler(new EpisodeRule(config, undefined), plan);
  const rows = (assembly) =>
    assembly.spans.map((span) => [span.encounter, span.time, assembler.row(assembly, span)]);
  return { codec, assembler, log: new FactLog(codec), rows };
}

it.each(RULES)("a long log gives the rows of all its facts, by %s, whatever comes next", (rule) => {
  const { assembler, log, rows } = setUp(rule);
  const random = seeded(rule.length);
  const past = [];
  let now = 0;
  for (let i = 0; i < 1500; i++) {
    const roll = random();
    now += roll < 0.005 ? 100 * HOUR : roll < 0.7 ? HOUR / 2 : 0;
    const isOld = random() < 0.08;
    const time = isOld ? Math.floor((random() * now) / HOUR) * HOUR : now;
    const more = {
      encounter: rule === "encounter" && random() < 0.7 ? `stay${Math.floor(time / (200 * HOUR))}` : null,
      ids: random() < 0.5 ? [`r${isOld ? Math.floor(random() * i) : i}`] : [],
      ...(random() < 0.03 && { status: "withdrawn", variables: [], values: [] }),
    };
    log.append(result("p", time, random() < 0.02 ? ADMITTED : Math.floor(random() * 2), random(), more));
    if (i > 1000 && random() < 0.25)
      expect(rows(assembler.ofLog(log, past))).toEqual(rows(assembler.ofFacts(log.read(), past)));
  }
});

it("unpacks a bounded number of pages for each new fact", () => {
  const { assembler, log, codec } = setUp("gap");
  const past = [];
  const add = (i) => log.append(result("p", i * 60_000, LAB, i, { ids: [`r${i}`] }));
  for (let i = 0; i < 10_000; i++) add(i);
  assembler.ofLog(log, past);
  const unpack = vi.spyOn(codec, "unpack");
  for (const i of [10_000, 5_000]) add(i);
  assembler.ofLog(log, past);
  expect(unpack.mock.calls.length).toBeLessThan(6);
});
