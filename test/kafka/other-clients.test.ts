import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { parse as parseYaml } from "yaml";
import { partitionOf } from "../../src/kafka/batches/partitioner.js";
import { noBroker, PATIENT_SCHEMA, patients, scenario } from "../support/broker-scenario.js";
import { jsonLines } from "../support/cli.js";
import { hasPeer, keyed, peerProducer, peerRead } from "../support/kafka-peer.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

describe.skipIf(noBroker || !hasPeer())("with librdkafka on both sides", () => {
  it.runIf(hasSharedData())("gives replay's last window for 8,000 stays on six partitions", async () => {
    const data = sharedPath("data/physionet2012/wide.csv");
    const { sources, variables, cohorts } = parseYaml(
      readFileSync(sharedPath("configs/physionet-wide.yaml"), "utf8"),
    );
    const s = scenario({
      kafka: { partitions: 6 },
      sources: (topic) => [{ ...sources[0], topic }],
      variables,
      // Replay then makes only a few fits.
      cohorts: { kidney: { ...cohorts.kidney, refit: { every: "180d" } } },
    });
    await s.send([]);
    const node = s.startNode();
    const rows = parse(readFileSync(data), { columns: true });
    await peerProducer(s.source).send(keyed(rows)).close();
    const windowEnd = Date.parse(rows.at(-1).admitted_at);
    await node.until("the last window", async () => (await s.lastUpdate())?.windowEnd === windowEnd);
    await node.until("every record", async () => (await s.latest()).length === 8000);

    await s.command("replay", data, "--out", s.folder);
    const replayed = jsonLines(readFileSync(join(s.folder, "coefficients.jsonl"), "utf8")).at(-1);
    const last = (await peerRead(s.source.broker, s.name, "coefficients")).at(-1).value;
    expect(last).toMatchObject({ patients: 1973, withOutcome: 1903, windowEnd });
    // The two were calibrated at different moments.
    for (const [j, { standardized }] of last.coefficients.entries()) {
      expect(Math.abs(standardized - replayed.coefficients[j].standardized)).toBeLessThan(0.05);
    }
    const imputed = await peerRead(s.source.broker, s.name, "imputed");
    const values = new Map(imputed.map(({ value }) => [value.patient, value.values]));
    expect(values.size).toBe(8000);
    expect(values.get("132539")).toMatchObject({ age: { value: 54 }, height: { imputed: true } });
  });

  it("reads JSON and single-object Avro under every codec, and partitions as Java does", async () => {
    const s = scenario({ kafka: { partitions: 5 } });
    writeFileSync(join(s.folder, "patient.avsc"), JSON.stringify(PATIENT_SCHEMA));
    s.reconfigure({ sources: (topic) => [{ topic, avroSchemas: ["patient.avsc"] }] });
    await s.send([]);
    const sent = patients(0, 2000);
    const ways = ["gzip", "snappy", "lz4", "zstd"].flatMap((codec) => [
      { codec },
      { codec, schema: PATIENT_SCHEMA },
    ]);
    await Promise.all(
      ways.map((way, i) =>
        peerProducer({ ...s.source, ...way })
          .send(keyed(sent.slice(250 * i, 250 * (i + 1))))
          .close(),
      ),
    );
    const node = s.startNode();
    await node.until("every record", async () => (await s.latest()).length === 2000);
    const observed = (await s.latest()).map(({ patient, outcome }) => [patient, outcome]);
    expect(new Map(observed)).toEqual(new Map(sent.map(({ patient, y }) => [patient, y])));
    expect((await s.raw("-in")).filter(({ key, partition }) => partitionOf(key, 5) !== partition)).toEqual(
      [],
    );
  });

  it("lets no record of an upstream producer's aborted transaction into a model", async () => {
    const s = scenario();
    await s.send([]);
    const within = (producer, records) => keyed(records).map((message) => ({ ...message, producer }));
    const step = (producer, transaction) => ({ producer, transaction });
    await peerProducer(s.source)
      .send([step("a", "begin"), step("b", "begin"), step("c", "begin")])
      .send([...within("a", patients(100, 120)), ...within("b", patients(0, 40))])
      .send([...within("c", patients(120, 140)), ...within("a", patients(140, 160))])
      .send([step("c", "abort"), step("b", "commit"), step("a", "abort")])
      .send([step("a", "begin"), ...within("a", patients(40, 60)), step("a", "commit")])
      .close();
    const node = s.startNode();
    await node.until("the committed", async () => (await s.latest()).length >= 60);
    await node.until("their model", async () => (await s.lastUpdate()).patients === 60);
    expect((await s.latest()).map(({ patient }) => patient).sort()).toEqual(
      patients(0, 60)
        .map(({ patient }) => patient)
        .sort(),
    );
  });
});
