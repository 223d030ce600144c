import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { schemaFile } from "../../../src/facts/schema-file.js";
import { outputReader } from "../../../src/formats/output/output-reader.js";
import { modelText } from "../../../src/model/file/save.js";
import { fittedModel } from "../../core/saved-models.js";
import { operator } from "../../support/broker-admin.js";
import { noBroker } from "../../support/broker-scenario.js";
import { jsonLines, scratchFolder } from "../../support/cli.js";
import { hasPeer, peerRead } from "../../support/kafka-peer.js";
import { ward } from "./ward.js";

function modelFile() {
  const file = join(scratchFolder(), "model.json");
  writeFileSync(file, modelText(fittedModel()));
  return file;
}

/** The keys that compaction would leave, which works on each partition alone. */
async function standingKeys(s, suffix: string) {
  const last = new Map(
    (await s.raw(suffix)).map((message) => [`${message.partition} ${message.key}`, message]),
  );
  return [...last.values()].flatMap(({ key, value }) => (value ? String(key) : []));
}

/** A registry that holds what the last release registered, and lets its user add nothing. */
async function readOnlyRegistry() {
  const server = createServer(({ method, url }, response) => {
    const answer = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    if (/imputed|dead-letters/.test(url)) answer(200, { id: 1 });
    else if (method === "GET") answer(200, { id: 2, schema: schemaFile("earlier/coefficient-update-2") });
    else answer(403, { error_code: 40301 });
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

describe.skipIf(noBroker)("forecasts on Kafka", () => {
  it("are read by others, give RiskAssessments for alerts, and are erased from topics that have grown", async () => {
    const s = ward({ cohort: { serve: modelFile(), alert: { above: 0.4 }, fhir: "alerts" } });
    await s.play(60);
    const first = s.startNode();
    await s.newestForecast(first);
    await first.stop();
    const forecasts = await s.read("forecasts");
    if (hasPeer()) {
      const read = await peerRead(s.source.broker, s.name, "forecasts");
      expect(read.map(({ value }) => value)).toEqual(
        expect.arrayContaining(JSON.parse(JSON.stringify(forecasts))),
      );
    }
    const printed = jsonLines((await s.command("tail", "forecasts")).stdout);
    expect(printed.find(({ patient }) => patient === "p1")).toMatchObject({
      episodeTime: "2024-01-01T00:01:00.000Z",
      time: "2024-01-01T00:02:00.000Z",
      inputs: { a: expect.any(Number), b: expect.any(Number) },
    });
    const alerts = forecasts.filter(({ alert }) => alert);
    expect(alerts.length).toBeGreaterThan(5);
    expect(alerts).toEqual(forecasts.filter(({ value }) => value >= 0.4));
    const resources = jsonLines((await s.command("tail", "risk-assessments")).stdout);
    expect(
      new Map(
        resources.map(({ subject, prediction }) => [subject.reference, prediction[0].probabilityDecimal]),
      ),
    ).toEqual(
      new Map(alerts.map(({ patient, value }) => [`Patient/${patient}`, expect.closeTo(100 * value, 5)])),
    );

    const outputs = [".forecasts", ".risk-assessments"];
    for (const suffix of outputs) await operator(s.config).grow(s.name + suffix, 5);
    // An erasure must reach the topic even once the configuration has stopped writing to it.
    s.setCohort({ fhir: undefined });
    const kept = alerts[0].patient;
    await s.send(
      Array.from({ length: 60 }, (_, i) => ({ key: `p${i}`, value: null })).filter(({ key }) => key !== kept),
    );
    const second = s.startNode();
    for (const suffix of outputs) {
      await second.until(`erasures in ${suffix}`, async () => (await standingKeys(s, suffix)).length === 1);
      expect((await standingKeys(s, suffix))[0].split("/")).toContain(kept);
    }
  });

  it("are left out with a warning, and all else goes on, where the registry takes no new schema", async () => {
    const s = ward({ kafka: { schemaRegistry: await readOnlyRegistry() }, cohort: { serve: modelFile() } });
    await s.play(60);
    const node = s.startNode();
    await node.until("forecasts in imputed records", async () =>
      (await s.latest()).some(({ forecast }) => forecast),
    );
    const [{ value }] = await s.raw(".coefficients");
    expect([value.readInt32BE(1), outputReader("coefficients")(value)]).toMatchObject([
      2,
      { cohort: "risk", rows: 0 },
    ]);
    expect(await s.raw(".forecasts")).toEqual([]);
    for (const subject of ["coefficients", "forecasts"])
      expect(node.log()).toContain(`not allowed to register ${s.name}.${subject}-value`);
  });
});
