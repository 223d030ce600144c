import { describe, expect, it } from "vitest";
import { ROLES } from "../../src/kafka/topics/rules.js";
import { FORMATS, sourceOf, write } from "../formats/writers.js";
import { metricSum } from "../support/broker-node.js";
import { asMessage, noBroker, patients, scenario } from "../support/broker-scenario.js";

const MARKER = /marker|7654321/i;

/** Good and broken messages of one format, with the marker wherever a sender could put a patient's data. */
function markedMessages(format) {
  const patient = "MARKER-id";
  const results = [
    { value: 7654321 },
    { value: "MARKER text" },
    { unit: "MARKER/L" },
    { code: "MARKER-code", id: "MARKER-result" },
    { time: "MARKER time" },
    { time: "2999-01-01T00:00:00Z" },
    { time: "2001-01-01T00:00:00Z" },
    { status: "MARKER" },
    { patient: "MARKER".repeat(100) },
  ];
  const texts = results
    .map((result) => write(format, { patient, time: "2024-01-01T00:30:00Z", ...result }))
    .map((message) => (typeof message === "string" ? message : JSON.stringify(message)));
  texts.push(
    texts[0].slice(0, -9),
    `MARKER ${texts[0]}`,
    '{"resourceType":"MARKER"}',
    '["MARKER"]',
    "\0\0\0\0\x01MARKER",
  );
  return texts.map((text) => ({ key: patient, value: Buffer.from(text) }));
}

async function runMarked(changes) {
  const s = scenario({
    logLevel: "trace",
    sources: (topic) => [
      { topic },
      ...FORMATS.map((format) => ({ topic: `${topic}-${format}`, ...sourceOf(format) })),
    ],
    variables: {
      a: {},
      b: {},
      c: {},
      y: {},
      creatinine: { from: ["creatinine", "2160-0"], unit: "mg/dL", range: [0.1, 25] },
    },
    cohort: { window: { type: "sliding", size: "30d" } },
    ...changes,
  });
  const messages = patients(0, 60).map((record) =>
    asMessage({ ...record, patient: `MARKER-${record.patient}` }),
  );
  await s.send(messages);
  for (const format of FORMATS) await s.send(markedMessages(format), `${s.topic}-${format}`);
  const node = s.startNode();
  const total = messages.length + FORMATS.length * markedMessages("record").length;
  await node.until(
    "every message",
    async () => metricSum((await node.get("/metrics")).text, "sprime_messages_total") === total,
  );
  await node.until("the records", async () => (await s.latest()).length >= 60);
  return { s, node };
}

describe.skipIf(noBroker)("marked patients", () => {
  it("show in no log, metric, page, update or dead letter's message", async () => {
    const { s, node } = await runMarked({});
    for (const route of ["/metrics", "/", "/status.json", "/healthz", "/readyz"]) {
      const { status, text } = await node.get(route);
      expect(status).toBe(200);
      // The page's own script and styles speak of markers, in lower case.
      expect(text, route).not.toMatch(route === "/" ? /MARKER|7654321/ : MARKER);
    }
    const { stdout, stderr } = await node.stop();
    expect(stdout + stderr).not.toMatch(MARKER);
    const letters = await s.read("dead-letters");
    expect(new Set(letters.map(({ code }) => code)).size).toBeGreaterThanOrEqual(6);
    expect(letters.some(({ payload }) => MARKER.test(String(payload)))).toBe(true);
    expect(letters.map(({ message }) => message).join()).not.toMatch(MARKER);
    expect(JSON.stringify(await s.read("coefficients"))).not.toMatch(MARKER);
  });

  it("show in none of the node's topics once identifiers are pseudonymised", async () => {
    const key = "sixteen characters or more";
    const { s, node } = await runMarked({ pseudonymize: { key } });
    expect((await node.stop()).stderr).not.toContain(key);
    for (const role of ROLES) {
      const messages = await s.raw(`.${role}`);
      expect(messages.length, role).toBeGreaterThan(0);
      expect(messages.map(({ key, value }) => `${key} ${value}`).join(), role).not.toMatch(MARKER);
    }
  });
});
