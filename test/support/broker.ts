import { type ChildProcess, execFile, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { kafkaClassPath } from "./broker-jars.js";
import { freePort } from "./broker-wait.js";

export interface Broker {
  /** `host:port` of a listener with no TLS and no SASL. */
  readonly address: string;
  stop(): Promise<void>;
}

export interface BrokerOptions {
  /** Further listeners on loopback, as name: [security protocol, port]. */
  listeners?: Record<string, [string, number]>;
  properties?: Record<string, string | number>;
  formatArguments?: string[];
  /** Lets the JVM optimise fully, which starts slower and suits a benchmark. */
  optimised?: boolean;
  /** Its place among several: each is a broker and a controller. */
  member?: { clusterId: string; nodeId: number; controllerPorts: number[] };
}

const SINGLE_BROKER = {
  "offsets.topic.replication.factor": 1,
  "offsets.topic.num.partitions": 2,
  "transaction.state.log.replication.factor": 1,
  "transaction.state.log.min.isr": 1,
  "transaction.state.log.num.partitions": 2,
  "transaction.abort.timed.out.transaction.cleanup.interval.ms": 500,
  "group.initial.rebalance.delay.ms": 0,
  "group.min.session.timeout.ms": 1000,
  "log.cleaner.backoff.ms": 500,
  "log.cleaner.dedupe.buffer.size": 8 << 20,
  "auto.create.topics.enable": "false",
};

export const hasDocker = () => spawnSync("docker", ["info"], { timeout: 10_000 }).status === 0;

/** Apache Kafka, by testcontainers where a Docker engine runs and from its jars where not. */
export async function startBroker(): Promise<Broker> {
  if (!hasDocker()) return startJavaBroker();
  const { KafkaContainer } = await import("@testcontainers/kafka");
  const environment = Object.entries(SINGLE_BROKER).map(([key, value]) => [
    `KAFKA_${key.toUpperCase().replaceAll(".", "_")}`,
    String(value),
  ]);
  const container = await new KafkaContainer("confluentinc/cp-kafka:7.9.1")
    .withKraft()
    .withEnvironment(Object.fromEntries(environment))
    .start();
  return {
    address: `${container.getHost()}:${container.getMappedPort(9093)}`,
    stop: async () => void (await container.stop()),
  };
}

/** A broker from the jars, which a test can also kill and bring back on the same port and data. */
export async function startJavaBroker(options: BrokerOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), "sprime-broker-"));
  const port = await freePort();
  const { member = { clusterId: newClusterId(), nodeId: 1, controllerPorts: [await freePort()] } } = options;
  const file = join(folder, "server.properties");
  writeFileSync(file, properties(folder, port, { ...options, member }));
  const jvm = options.optimised ? ["-Xmx768m"] : ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];
  jvm.push("-cp", kafkaClassPath(), "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn");
  const format = ["format", "-t", member.clusterId, "-c", file];
  await promisify(execFile)("java", [
    ...jvm,
    "kafka.tools.StorageTool",
    ...format,
    ...(options.formatArguments ?? []),
  ]);

  let java: ChildProcess;
  const killNow = () => java.kill("SIGKILL");
  async function start() {
    if (java?.exitCode === null && java.signalCode === null) return;
    const announce = "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info";
    java = spawn("java", [...jvm, announce, "kafka.Kafka", file], { stdio: ["ignore", "ignore", "pipe"] });
    process.once("exit", killNow);
    let log = "";
    await new Promise<void>((resolve, reject) => {
      java.once("exit", () => reject(new Error(`Kafka did not start:\n${log}`)));
      java.stderr?.on("data", (chunk) => {
        log = (log + chunk).slice(-8000);
        if (log.includes("Kafka Server started")) resolve();
      });
    });
  }
  async function kill(signal: NodeJS.Signals = "SIGKILL") {
    process.off("exit", killNow);
    if (java.kill(signal)) await once(java, "exit");
  }
  async function stop() {
    await kill();
    rmSync(folder, { recursive: true, force: true });
  }
  await start();
  return { address: `127.0.0.1:${port}`, dataFolder: join(folder, "data"), start, kill, stop };
}

const newClusterId = () => `A${randomBytes(16).toString("base64url").slice(1)}`;

/** Three brokers, which notice a death within seconds. Broker `i` has the id `i + 1`. */
export async function startThreeBrokers() {
  const [clusterId, controllerPorts] = [
    newClusterId(),
    [await freePort(), await freePort(), await freePort()],
  ];
  const properties = {
    "offsets.topic.replication.factor": 3,
    "transaction.state.log.replication.factor": 3,
    "transaction.state.log.min.isr": 2,
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 5000,
    "replica.lag.time.max.ms": 5000,
    "replica.fetch.backoff.ms": 200,
    "leader.imbalance.check.interval.seconds": 5,
    "unclean.leader.election.interval.ms": 1000,
  };
  kafkaClassPath();
  return Promise.all(
    [1, 2, 3].map((nodeId) =>
      startJavaBroker({ properties, member: { clusterId, nodeId, controllerPorts } }),
    ),
  );
}

function properties(folder: string, port: number, options: BrokerOptions) {
  const { nodeId, controllerPorts } = options.member!;
  const controllerPort = controllerPorts[nodeId - 1];
  const open = Object.entries({ PLAINTEXT: ["PLAINTEXT", port], ...options.listeners });
  const advertised = open.map(([name, [, port]]) => `${name}://127.0.0.1:${port}`).join();
  const protocols = open.map(([name, [protocol]]) => `${name}:${protocol}`).join();
  return Object.entries({
    "process.roles": "broker,controller",
    "node.id": nodeId,
    "log.dirs": join(folder, "data").replaceAll("\\", "/"),
    "controller.quorum.voters": controllerPorts.map((port, i) => `${i + 1}@127.0.0.1:${port}`).join(),
    "controller.listener.names": "CONTROLLER",
    listeners: `${advertised},CONTROLLER://127.0.0.1:${controllerPort}`,
    "advertised.listeners": advertised,
    "listener.security.protocol.map": `${protocols},CONTROLLER:PLAINTEXT`,
    ...SINGLE_BROKER,
    ...options.properties,
  })
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");
}
