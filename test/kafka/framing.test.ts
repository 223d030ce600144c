/** What Confluent's registry and serializers do that Apicurio's do not, played by a server of our own. */
import { createServer } from "node:http";
import avsc from "avsc";
import { describe, expect, it, onTestFinished } from "vitest";
import { sourceOf, write } from "../formats/writers.js";
import { operator } from "../support/broker-admin.js";
import { int32 } from "../support/broker-proxy.js";
import { noBroker, PATIENT_SCHEMA, patient, patients, scenario } from "../support/broker-scenario.js";
import { freePort } from "../support/broker-wait.js";

const GUID = "0a1b2c3d-1111-2222-3333-444455556666";
const byId = (id) => Buffer.concat([Buffer.from([0]), int32(id)]);
const byGuid = Buffer.from(`01${GUID.replaceAll("-", "")}`, "hex");
const avro = (schema, value) => avsc.Type.forSchema(schema).toBuffer(value);
const framed = (naming, schema, value) => Buffer.concat([naming, avro(schema, value)]);
const withFields = (fields) => ({ ...PATIENT_SCHEMA, fields });
const entry = (schema, more = {}) => ({ schema: JSON.stringify(schema), ...more });
const encrypting = (name) =>
  entry(
    withFields(
      [...PATIENT_SCHEMA.fields].map((field) =>
        field.name === name ? { ...field, "confluent:tags": ["PII"] } : field,
      ),
    ),
    { ruleSet: { domainRules: [{ name: "pii", kind: "TRANSFORM", type: "ENCRYPT", tags: ["PII"] }] } },
  );

/** `find` gives a schema, or the status to answer with. */
async function registry(find) {
  const port = await freePort();
  const asked = [];
  const server = createServer(({ method, url }, response) => {
    const { pathname, searchParams } = new URL(url, "http://registry");
    asked.push(decodeURIComponent(url));
    const found =
      method === "POST"
        ? { id: 900 }
        : (find(pathname.split("/").at(-1), searchParams.get("subject")) ?? 404);
    if (typeof found === "object") response.end(JSON.stringify(found));
    else response.writeHead(found).end(JSON.stringify({ error_code: 100 * found + 3 }));
  }).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${port}`, asked };
}

describe.skipIf(noBroker)("with a registry, a node", () => {
  it("reads each way of naming a schema, and makes dead letters only of what it cannot read", async () => {
    const reversed = withFields(PATIENT_SCHEMA.fields.toReversed());
    const keySchema = { type: "record", name: "Key", fields: [{ name: "patient", type: "string" }] };
    const wrapper = {
      type: "record",
      name: "Hl7",
      fields: ["from", "text"].map((name) => ({ name, type: "string" })),
    };
    let staleAnswers = 4;
    const { url, asked } = await registry((name, subject) => {
      if (name === "1") return entry(subject?.endsWith("-linked-value") ? reversed : PATIENT_SCHEMA);
      if (name === "2") return staleAnswers-- > 0 ? 404 : entry(reversed);
      const others = {
        3: encrypting("patient"),
        4: encrypting("site"),
        5: entry(keySchema),
        6: entry(wrapper),
        7: 403,
      };
      return { ...others, 8: entry({ type: "object" }, { schemaType: "JSON" }), [GUID]: entry(reversed) }[
        name
      ];
    });
    const s = scenario({
      kafka: { schemaRegistry: url },
      sources: (topic) => [
        { topic },
        { topic: `${topic}-linked` },
        { topic: `${topic}-lab`, ...sourceOf("hl7v2") },
      ],
      variables: { a: {}, b: {}, c: {}, y: {}, creatinine: { from: ["2160-0"], unit: "mg/dL" } },
    });
    await s.sendRecords(patients(20, 60));
    for (const suffix of ["-linked", "-lab"]) await s.send([], s.topic + suffix);
    const { produce } = operator(s.config);
    const json = (i) => JSON.stringify(patient(i));
    const encrypted = framed(byId(3), PATIENT_SCHEMA, patient(10));
    await produce(s.topic, [
      { key: Buffer.from([0, 255, 1, 2, 3, 4]), value: json(0) },
      { key: Buffer.from([0, 0, 0, 0, 77, 0, 0, 1]), value: json(1) },
      { value: avro(PATIENT_SCHEMA, patient(2)), headers: { __value_schema_id: byId(1) } },
      { value: avro(reversed, patient(3)), headers: { trace: "x", __value_schema_id: byGuid } },
      { value: framed(byGuid, reversed, patient(4)) },
      { value: framed(byId(2), reversed, patient(5)) },
      { value: framed(byId(4), PATIENT_SCHEMA, patient(6)) },
      { value: json(7), headers: { __value_schema_id: byId(8) } },
      { value: json(9) },
      { key: avro(keySchema, { patient: "p9" }), value: null, headers: { __key_schema_id: byId(5) } },
      { value: encrypted },
      { value: framed(byId(7), PATIENT_SCHEMA, patient(11)) },
      { key: Buffer.from([0, 255, 1, 2, 3, 4]), value: null },
    ]);
    await produce(`${s.topic}-linked`, [{ value: framed(byId(1), reversed, patient(8)) }]);
    const hl7 = (i) => write("hl7v2", { patient: `p${i}`, id: `order-${i}`, value: i + 1 });
    await produce(`${s.topic}-lab`, [
      { value: framed(byId(50), "string", hl7(0)) },
      { value: Buffer.concat([byId(51), Buffer.from(hl7(1))]) },
      { value: framed(byId(6), wrapper, { from: "lab", text: hl7(2) }) },
      { value: Buffer.concat([byId(8), Buffer.from(JSON.stringify(hl7(3)))]) },
    ]);

    const node = s.startNode();
    const rows = async () =>
      Object.fromEntries(
        (await s.latest()).map(({ patient, outcome, values: { creatinine } }) => [
          patient,
          [outcome, creatinine?.imputed ? null : (creatinine?.value ?? null)],
        ]),
      );
    const expected = [...patients(0, 9), ...patients(20, 60)].map(({ patient, y }, i) => [
      patient,
      [y, i < 4 ? i + 1 : null],
    ]);
    await node.until("the dead letters", async () => (await s.read("dead-letters")).length >= 3);
    await expect.poll(rows, { timeout: 30_000, interval: 300 }).toEqual(Object.fromEntries(expected));
    expect(await s.read("dead-letters")).toMatchObject([
      { code: "unsupported", message: expect.stringContaining("encrypt"), payload: encrypted },
      { code: "unknown_schema", message: expect.stringContaining("HTTP 403") },
      { code: "unknown_schema", payload: Buffer.from([0, 255, 1, 2, 3, 4]) },
    ]);
    expect(asked.filter((path) => path.includes("/ids/77"))).toEqual([]);
  });

  it("keeps to its context, and stops where it may read none of a source's schemas", async () => {
    const { url, asked } = await registry((name) => (name === "latest" ? 404 : 403));
    const s = scenario({ kafka: { schemaRegistry: { url, context: "lab" } } });
    await s.send(patients(0, 150).map((one) => ({ key: null, value: framed(byId(1), PATIENT_SCHEMA, one) })));
    expect(await s.command("check", "--connect")).toMatchObject({ status: 0 });
    const stderr = expect.stringContaining(`not allowed to read the schemas of topic ${s.topic}`);
    expect(await s.startNode().ended).toMatchObject({ status: 1, stderr });
    expect(await s.read("dead-letters")).toEqual([]);
    expect(asked.filter((path) => !path.includes(":.lab:"))).toEqual([]);
  });
});
