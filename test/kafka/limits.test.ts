import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { createTopic } from "../../src/kafka/client/admin.js";
import { LIMITS } from "../../src/limits.js";
import { CLI, metricSum } from "../support/broker-node.js";
import { asMessage, noBroker, patient, patients, scenario } from "../support/broker-scenario.js";

const MIB = 1 << 20;
const SMALL_HEAP = { nodeArguments: ["--max-old-space-size=256"] };

describe.skipIf(noBroker)("a node with a 256 MB heap", () => {
  it("loses only the messages past a limit, and drains a backlog larger than its heap", async () => {
    const s = scenario();
    const settings = { "max.message.bytes": 32 * MIB };
    await createTopic(s.connect(), { name: s.topic, partitions: 2, replicationFactor: 1, settings });
    const withNote = (note: string) => ({
      key: "x",
      value: Buffer.from(`{"patient":"x","time":"2024-01-01","note":${note}}`),
    });
    await s.sendRecords(patients(0, 20));
    await s.send(
      [
        `"${"x".repeat(LIMITS.messageBytes)}"`,
        `${"[".repeat(4 * MIB)}${"]".repeat(4 * MIB)}`,
        `[${"0,".repeat(LIMITS.arrayLength)}0]`,
        `[${`[${"{},".repeat(50_000)}{}],`.repeat(90)}0]`,
      ].map(withNote),
    );
    const note = "x".repeat(MIB / 4);
    for (let i = 20; i < 1220; i += 100)
      await s.send(patients(i, i + 100).map((one) => asMessage({ ...one, note })));
    const node = s.startNode(SMALL_HEAP);
    await node.until("every patient", async () => (await s.lastUpdate())?.patients === 1220);
    const letters = await s.read("dead-letters");
    expect(letters.map(({ code, truncated, payload }) => [code, truncated, payload.length])).toEqual(
      Array(4).fill(["too_large", true, LIMITS.deadLetterPayloadBytes]),
    );
  });

  it("counts a refit that fails, stays healthy, and recovers", async () => {
    const s = scenario({ cohort: { minPatients: 3, model: { penalty: "none" } } });
    await s.sendRecords([3, 7, 11].map(patient));
    const node = s.startNode(SMALL_HEAP);
    await node.until("the count", async () =>
      /sprime_refit_failures_total\S+ [1-9]/.test((await node.get("/metrics")).text),
    );
    expect(node.log()).toContain("Least squares has too few patients");
    expect((await node.get("/healthz")).status).toBe(200);
    await s.sendRecords(patients(0, 20));
    await node.until("a model", async () => (await s.lastUpdate())?.patients === 20);
  });
});

describe.skipIf(noBroker)("a node that runs short of memory", () => {
  it("warns, and then ends with advice, as does the next one to restore that state", async () => {
    const s = scenario({ kafka: { partitions: 1 } });
    const tiny = { nodeArguments: ["--max-old-space-size=64"] };
    await s.send([]);
    const node = s.startNode(tiny);
    await node.ready();
    const ratio = metricSum((await node.get("/metrics")).text, "sprime_memory_used_ratio", '"heap"');
    expect(ratio).toBeGreaterThan(0.1);
    expect(ratio).toBeLessThan(0.6);
    await s.sendRecords(patients(0, 70_000));
    const { status, stderr } = await node.ended;
    expect(stderr).toMatch(
      /Memory is running short[\s\S]*Out of memory: the heap .* 64 MiB.*max-old-space-size/,
    );
    expect(status).toBe(1);

    const roomy = s.startNode();
    await roomy.until("every patient", async () => (await s.lastUpdate())?.patients === 70_000);
    await roomy.stop();
    const again = await s.startNode(tiny).ended;
    expect([again.status, again.stderr]).toEqual([1, expect.stringContaining("Out of memory: the heap")]);
  });

  it.runIf(process.platform === "linux").for([4, 16])("names `ulimit -v`, under one of %i GiB", (gib) => {
    const command = [process.execPath, CLI, "run", "--config", scenario().file];
    const limited = ["-c", `ulimit -v ${gib << 20} && exec "$@"`, "sh", ...command];
    const { status, stderr } = spawnSync("sh", limited, { encoding: "utf8", timeout: 60_000 });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^sprime: Out of memory.*ulimit -v/)]);
  });
});
