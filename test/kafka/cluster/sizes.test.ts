import { describe, expect, it } from "vitest";
import { topicSettings } from "../../../src/kafka/client/admin.js";
import { operator } from "../../support/broker-admin.js";
import { noBroker, patients, scenario } from "../../support/broker-scenario.js";

const published = (s, node, count) =>
  node.until(`${count} records`, async () => (await s.latest()).length >= count);

describe.skipIf(noBroker)("a node", () => {
  it("fits its batches to max.message.bytes, also when that is lowered under it, and stops on a record that cannot fit", async () => {
    const topicSettingsAsked = { all: { "max.message.bytes": 30_000 }, state: { "segment.bytes": null } };
    const s = scenario({ kafka: { topicSettings: topicSettingsAsked } });
    await s.send([{ key: "x", value: Buffer.alloc(60_000, "{") }]);
    await s.sendRecords(patients(0, 2000));
    const node = s.startNode();
    await published(s, node, 2000);
    expect(await s.read("dead-letters")).toMatchObject([{ truncated: true }]);
    expect(Object.fromEntries(await topicSettings(s.connect(), `${s.name}.state`))).toMatchObject({
      "segment.bytes": String(2 ** 30),
      "max.message.bytes": "30000",
      "unclean.leader.election.enable": "false",
    });

    const limit = (bytes) =>
      operator(s.config).configure(`${s.name}.imputed`, {
        "cleanup.policy": "compact",
        "max.message.bytes": bytes,
      });
    await limit(3000);
    await s.sendRecords(patients(2000, 2500));
    await published(s, node, 2500);
    await limit(100);
    await s.sendRecords(patients(2500, 2600));
    const stderr = expect.stringMatching(`${s.name}.imputed.* Raise its max.message.bytes`);
    expect(await node.ended).toMatchObject({ status: 1, stderr });
  });

  it("fails a refit that passes kafka.refitTimeout, counts it and stays healthy", async () => {
    const s = scenario({ kafka: { refitTimeout: "1ms" } });
    await s.sendRecords(patients(0, 60));
    const node = s.startNode();
    await node.until("the count", async () =>
      /sprime_refit_failures_total\S+ [1-9]/.test((await node.get("/metrics")).text),
    );
    expect(node.log()).toContain("longer than kafka.refitTimeout");
    expect((await node.get("/healthz")).status).toBe(200);
  });
});
