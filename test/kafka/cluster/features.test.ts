/** Services that offer less than Kafka does, played by a proxy before the tests' broker. */
import { describe, expect, inject, it } from "vitest";
import { serviceNotes } from "../../../src/kafka/cluster-features.js";
import { brokerProxy, int32, newestVersions } from "../../support/broker-proxy.js";
import { noBroker, scenario } from "../../support/broker-scenario.js";

const int16 = (value: number) => int32(value).subarray(2);
const text = (value: string) => Buffer.concat([int16(value.length), Buffer.from(value)]);
const [POLICY_VIOLATION, TRANSACTIONAL_ID_AUTHORIZATION_FAILED] = [44, 53];

async function checkBehind(behaviour) {
  const s = scenario();
  await s.send([]);
  const proxy = await brokerProxy(inject("broker"), behaviour);
  s.reconfigure({ kafka: { brokers: [proxy.address] } });
  return { s, ...(await s.command("check", "--connect")) };
}

/** Refuses a topic that has one of these settings or values. */
const refusing = (causes: Record<string, string>) => (request: Buffer) => {
  const cause = Object.entries(causes).find(([word]) => request.includes(text(word)))?.[1];
  return cause && Buffer.concat([int32(0), int32(1), text("topic"), int16(POLICY_VIOLATION), text(cause)]);
};

describe.skipIf(noBroker)("check --connect", () => {
  it("names each feature whose requests the cluster lacks", async () => {
    const ApiVersions = newestVersions({ EndTxn: null, TxnOffsetCommit: 2, OffsetFetch: 5 });
    const { status, stderr } = await checkBehind({ rewrite: { ApiVersions } });
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /lacks transactions.*TxnOffsetCommit, EndTxn\n.*lacks consumer groups.*OffsetFetch/,
    );
  });

  it("names transactions that are listed and not given, and a lack of compaction", async () => {
    const noCoordinator = [
      int32(0),
      int16(TRANSACTIONAL_ID_AUTHORIZATION_FAILED),
      text(""),
      int32(-1),
      text(""),
      int32(-1),
    ];
    const { status, stderr } = await checkBehind({
      answer: {
        GroupCoordinator: () => Buffer.concat(noCoordinator),
        CreateTopics: refusing({ compact: "This tier has no compaction" }),
      },
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(/gives this user no transactions.*lacks compacted topics.*\.state/s);
  });

  it("names limits on retention and message size that the node can live with, and creates nothing", async () => {
    const CreateTopics = refusing({
      "retention.ms": "retention.ms is at most 7 days",
      "max.message.bytes": "max.message.bytes is fixed",
    });
    const { s, status, stdout } = await checkBehind({ answer: { CreateTopics } });
    expect(status).toBe(0);
    expect(stdout).toContain(`refuses retention.ms=-1 for ${s.name}.coefficients`);
    expect(stdout).toContain(`refuses max.message.bytes=8388608 for ${s.name}.state`);
    expect((await s.command("check", "--connect")).stdout).toContain(`will create ${s.name}.facts`);
  });
});

it("knows Azure Event Hubs by its host name", () => {
  expect(serviceNotes(["ward.servicebus.windows.net:9093"])).toEqual([expect.stringContaining("Premium")]);
  expect(serviceNotes(["127.0.0.1:9092"])).toEqual([]);
});
