import { createServer, request } from "node:http";
import avsc from "avsc";
import { describe, expect, it, onTestFinished } from "vitest";
import { operator } from "../support/broker-admin.js";
import { hasJavaAndMaven } from "../support/broker-jars.js";
import { noBroker, PATIENT_SCHEMA, patient, patients, scenario } from "../support/broker-scenario.js";
import { freePort } from "../support/broker-wait.js";
import { jsonLines } from "../support/cli.js";
import { hasPeer, keyed, peerProducer, peerRead } from "../support/kafka-peer.js";
import { available } from "../support/prerequisite.js";
import { startRegistry } from "../support/registry.js";

/** A proxy in front of the registry, which answers with `outage` while that is set. */
async function gateTo(registry: string) {
  const port = await freePort();
  const gate = { url: `http://127.0.0.1:${port}`, outage: 0 };
  const server = createServer((incoming, response) => {
    if (gate.outage) return response.writeHead(gate.outage).end("<html>no upstream</html>");
    const { method, headers } = incoming;
    const forwarded = request(registry + incoming.url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(forwarded.on("error", () => response.destroy()));
  }).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  return gate;
}

/** The framings are those that Apicurio's AvroKafkaSerializer 2.3.1 writes. */
async function readsApicuriosIds(registry: string) {
  const register = async (artifact: string, schema: object) => {
    const url = registry.replace("ccompat/v6", "registry/v2/groups/default/artifacts");
    const headers = { "x-registry-artifactid": artifact, "x-registry-artifacttype": "AVRO" };
    const reply = await fetch(url, { method: "POST", headers, body: JSON.stringify(schema) });
    return { ...(await reply.json()), encode: (i) => avsc.Type.forSchema(schema).toBuffer(patient(i)) };
  };
  const named = (name: string, fields = PATIENT_SCHEMA.fields) => ({ ...PATIENT_SCHEMA, name, fields });
  const long = (id: number) => Buffer.from(id.toString(16).padStart(16, "0"), "hex");
  const first = await register("first", named("First"));
  // A second use of one content puts the global ids ahead of the content ids.
  const again = await register("again", named("First"));
  const turned = await register("turned", named("Turned", PATIENT_SCHEMA.fields.toReversed()));
  expect([first.globalId, again.globalId]).toEqual([first.contentId, turned.contentId]);
  const prefixed = ({ globalId, encode }, i) => Buffer.concat([Buffer.of(0), long(globalId), encode(i)]);

  const s = scenario({ kafka: { schemaRegistry: registry } });
  await s.sendRecords(patients(10, 50));
  await operator(s.config).produce(s.topic, [
    { value: turned.encode(0), headers: { "apicurio.value.globalId": long(turned.globalId) } },
    { value: turned.encode(1), headers: { "apicurio.value.contentId": long(turned.contentId) } },
    { value: JSON.stringify(patient(2)), headers: { "apicurio.value.globalId": long(first.globalId) } },
    { value: prefixed(first, 3) },
    { value: prefixed(turned, 4) },
    { value: prefixed(again, 5) },
    { value: turned.encode(6), headers: { "apicurio.value.globalId": long(999) } },
  ]);
  const node = s.startNode();
  await node.until("the dead letters", async () => (await s.read("dead-letters")).length >= 2);
  await node.until("45 records", async () => (await s.latest()).length === 45);
  expect(await s.latest()).toEqual(
    expect.arrayContaining(
      patients(0, 5).map(({ patient, y }) => expect.objectContaining({ patient, outcome: y })),
    ),
  );
  expect(await s.read("dead-letters")).toMatchObject([
    { code: "unknown_schema", message: expect.stringContaining("apicurio.registry.headers.enabled=true") },
    { code: "unknown_schema", message: expect.stringContaining("does not know") },
  ]);
}

describe.skipIf(noBroker || !hasPeer() || !available("Java", hasJavaAndMaven()))("a Schema Registry", () => {
  it("serves Avro in and out, makes no dead letter in an outage, and is asked for Apicurio's own ids", async () => {
    const registry = await startRegistry();
    const gate = await gateTo(registry);
    const s = scenario({ kafka: { schemaRegistry: gate.url } });
    await s.send([]);
    const checked = await s.command("check", "--connect");
    expect(checked).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Reached the Schema Registry"),
    });
    const produce = (schema, records) =>
      peerProducer({ ...s.source, schema, registry })
        .send(keyed(records))
        .close();
    await produce(PATIENT_SCHEMA, patients(0, 50));
    const node = s.startNode();
    await node.until("50 records", async () => (await s.latest()).length === 50);

    gate.outage = 404;
    const later = { name: "ward", type: ["null", "string"], default: null };
    await produce({ ...PATIENT_SCHEMA, fields: [later, ...PATIENT_SCHEMA.fields] }, patients(50, 100));
    await node.until("unreadiness", async () => (await node.get("/readyz")).text.includes("Schema Registry"));
    expect((await node.get("/readyz")).status).toBe(503);
    expect((await node.get("/healthz")).status).toBe(200);
    gate.outage = 0;
    await node.until("100 records", async () => (await s.latest()).length === 100);
    await node.ready();
    expect(await s.read("dead-letters")).toEqual([]);

    await s.send([{ key: "p", value: Buffer.from([0, 0, 0, 9, 9, 2]) }]);
    await node.until("a dead letter", async () => (await s.read("dead-letters")).length === 1);
    const read = (output) => peerRead(s.source.broker, s.name, output, registry);
    expect(await read("dead-letters")).toMatchObject([{ value: { code: "unknown_schema" } }]);
    expect(new Set((await read("imputed")).map(({ value }) => value.outcome))).toEqual(
      new Set(patients(0, 100).map(({ y }) => y)),
    );
    expect((await read("coefficients"))[0].value).toMatchObject({ cohort: "kidney", version: 1 });
    expect(jsonLines((await s.command("tail", "coefficients")).stdout)[0].version).toBe(1);

    await readsApicuriosIds(registry);
  });
});
