import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createTopic } from "../../src/kafka/client/admin.js";
import { ROLES, TOPIC_SETTINGS } from "../../src/kafka/topics/rules.js";
import { startJavaBroker } from "../support/broker.js";
import { hasJavaAndMaven } from "../support/broker-jars.js";
import { patients, scenario } from "../support/broker-scenario.js";
import { freePort } from "../support/broker-wait.js";
import { makeCertificates } from "../support/certificates.js";
import { available } from "../support/prerequisite.js";
import { ward } from "./serving/ward.js";

const [PASSWORD, WRONG] = ["right-secret-1", "wrong-secret-2"];
const MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"];

describe.runIf(available("Java", hasJavaAndMaven()))("a secured cluster", () => {
  const folder = mkdtempSync(join(tmpdir(), "sprime-test-"));
  let broker: Awaited<ReturnType<typeof startJavaBroker>>;
  let files: ReturnType<typeof makeCertificates>;
  let ports: Record<string, number>;

  beforeAll(async () => {
    files = makeCertificates(folder);
    ports = { mutual: await freePort(), sasl: await freePort() };
    const login = (mechanism, module) => ({
      [`listener.name.sasl.${mechanism}.sasl.jaas.config`]: `org.apache.kafka.common.security.${module};`,
    });
    broker = await startJavaBroker({
      listeners: { MUTUAL: ["SSL", ports.mutual], SASL: ["SASL_SSL", ports.sasl] },
      properties: {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": files.serverStore,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": files.caFile,
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": [...MECHANISMS, "oauthbearer"].join().toUpperCase(),
        // Kafka's own validator of unsigned tokens, which checks their subject and expiry.
        ...login(
          "oauthbearer",
          'oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker"',
        ),
        "listener.name.sasl.oauthbearer.connections.max.reauth.ms": 3_600_000,
        ...login("plain", `plain.PlainLoginModule required user_node="${PASSWORD}"`),
        ...login("scram-sha-256", "scram.ScramLoginModule required"),
        ...login("scram-sha-512", "scram.ScramLoginModule required"),
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:CN=client",
      },
      formatArguments: [256, 512].flatMap((bits) => [
        "-S",
        `SCRAM-SHA-${bits}=[name=node,password=${PASSWORD}]`,
      ]),
    });
  });
  afterAll(async () => {
    await broker?.stop();
    rmSync(folder, { recursive: true });
  });

  const mutual = (ssl) => ({ brokers: [`127.0.0.1:${ports.mutual}`], ssl });
  const sasl = (mechanism, password) => ({
    brokers: [`127.0.0.1:${ports.sasl}`],
    ssl: { caFile: files.caFile },
    sasl: { mechanism, username: "node", password },
  });

  /** The test feeds and reads as the superuser, while the node connects as `kafka` says. */
  function secured(kafka) {
    const s = scenario({ kafka: { brokers: [broker.address] } });
    s.reconfigure({ kafka });
    return s;
  }

  /** The ACLs of docs/security.md, and no others. `edit` changes those that are granted. */
  async function grant({ name, topic }, edit = (acl) => acl) {
    const { Kafka, AclResourceTypes, AclOperationTypes, AclPermissionTypes, ResourcePatternTypes } = (
      await import("kafkajs")
    ).default;
    const rows = readFileSync("docs/security.md", "utf8").matchAll(
      /^\| (Topic|Group|Transactional ID) \| `(\S+)` \| (literal|prefixed) \| ([^|]+) \|/gm,
    );
    const constant = (text) => text.replace(/ |(?<=[a-z])(?=[A-Z])/g, "_").toUpperCase();
    const acl = [...rows].flatMap(([, type, pattern, match, operations]) =>
      operations.split(", ").map((operation) => ({
        resourceType: AclResourceTypes[constant(type)],
        resourceName: pattern.replace("NAME", name).replace("SOURCE", topic),
        resourcePatternType: ResourcePatternTypes[constant(match)],
        operation: AclOperationTypes[constant(operation)],
        permissionType: AclPermissionTypes.ALLOW,
        principal: "User:node",
        host: "*",
      })),
    );
    const admin = new Kafka({ brokers: [broker.address], logLevel: 0 }).admin();
    await admin.connect();
    await admin.createAcls({ acl: edit(acl) }).finally(() => admin.disconnect());
  }

  it.each(["mutual TLS", ...MECHANISMS])("serves a node by %s, with the manual's ACLs", async (way) => {
    const s = secured(
      way === "mutual TLS" ? mutual({ caFile: files.caFile, ...files.client }) : sasl(way, PASSWORD),
    );
    await grant(s);
    await s.sendRecords(patients(0, 40));
    const node = s.startNode();
    await node.until("40 records", async () => (await s.latest()).length === 40);
    expect((await node.stop()).status).toBe(0);
    expect(node.log()).not.toContain(PASSWORD);
  });

  it.each([
    ["Create", [], "Create"],
    ["Write", ["models", "forecasts"], "Write"],
    ["any right", [], "Write (and Create, unless it exists)"],
  ])(
    "goes on without the newer topics where it lacks %s on them, and says so",
    async (lacked, made, named) => {
      const s = ward({ kafka: { brokers: [broker.address] } });
      for (const role of [...ROLES, ...made]) {
        const topic = { name: `${s.name}.${role}`, partitions: 2, settings: TOPIC_SETTINGS[role] };
        await createTopic(s.connect(), topic);
      }
      const [TOPIC, CREATE, WRITE, LITERAL] = [2, 5, 4, 3];
      await grant(s, (acl) =>
        acl.flatMap((entry) => {
          if (entry.resourceType !== TOPIC || entry.resourceName !== `${s.name}.`) return entry;
          const isLacked =
            lacked === "any right" || entry.operation === (lacked === "Write" ? WRITE : CREATE);
          if (!isLacked) return entry;
          return ROLES.map((role) => ({
            ...entry,
            resourceName: `${s.name}.${role}`,
            resourcePatternType: LITERAL,
          }));
        }),
      );
      s.reconfigure({ kafka: sasl("plain", PASSWORD) });
      await s.play(60);
      const node = s.startNode();
      const version = await s.fitted(node);
      await s.play(20);
      await node.until("a forecast", async () => (await s.latest()).some(({ forecast }) => forecast));
      await s.fitted(node);
      for (const role of ["models", "forecasts"])
        expect(node.log()).toContain(`lacks the right ${named} on the topic ${s.name}.${role}`);
      expect((await s.serve(version)).status).toBe(0);
      expect((await s.list())[0].versions.length).toBeGreaterThan(1);
    },
  );

  const token = (seconds) => {
    const now = Date.now() / 1000;
    const parts = [{ alg: "none" }, { sub: "node", iat: now - 60, exp: now + seconds }];
    return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
  };
  const bearer = (settings) => ({ ...sasl(), sasl: { mechanism: "oauthbearer", ...settings } });

  /** An issuer of tokens that last `seconds`, for one client. */
  async function issuer(seconds) {
    const port = await freePort();
    const identity = { key: readFileSync(files.server.keyFile), cert: readFileSync(files.server.certFile) };
    const asked = [];
    const server = createServer(identity, async (request, response) => {
      asked.push(await text(request));
      if (request.url !== "/token?p=b2c_1") response.writeHead(404).end("{}");
      else if (request.headers.authorization !== `Basic ${btoa(`sprime:${PASSWORD}`)}`)
        response.writeHead(401).end("{}");
      else response.end(JSON.stringify({ access_token: token(seconds), expires_in: seconds }));
    }).listen(port, "127.0.0.1");
    onTestFinished(() => void server.close());
    const tokenEndpoint = `https://127.0.0.1:${port}/token?p=b2c_1`;
    return {
      asked,
      settings: { tokenEndpoint, caFile: files.caFile, clientId: "sprime", clientSecret: PASSWORD },
    };
  }

  it("serves a node by OAuth past the end of its first token, trusting the system's authorities", async () => {
    const { asked, settings } = await issuer(6);
    const s = secured({ ...bearer({ ...settings, scope: "kafka" }), ssl: true });
    await grant(s);
    await s.sendRecords(patients(0, 40));
    const node = s.startNode({ env: { SSL_CERT_FILE: files.caFile } });
    await node.until("its first records", async () => (await s.latest()).length === 40);
    const before = asked.length;
    await node.until("more tokens", () => asked.length >= before + 3);
    await s.sendRecords(patients(40, 50));
    await node.until("50 records", async () => (await s.latest()).length === 50);
    expect(asked[0]).toBe("grant_type=client_credentials&scope=kafka");
    expect(node.log()).not.toMatch(/-secret-|Cannot reach/);
  });

  it.each([
    [
      "a wrong client secret",
      async () => bearer({ ...(await issuer(60)).settings, clientSecret: WRONG }),
      "HTTP 401",
    ],
    [
      "a token that has expired",
      () => {
        writeFileSync(join(folder, "token"), `${token(-30)}\n`);
        return bearer({ tokenFile: join(folder, "token") });
      },
      "refused the OAuth token",
    ],
    ...MECHANISMS.map((way) => [
      `a wrong password by ${way}`,
      () => sasl(way, WRONG),
      "Check the username and password",
    ]),
    [
      "a broker that it does not trust",
      () => mutual({ ...files.client, caFile: files.stranger.certFile }),
      "not trusted",
    ],
    ["no certificate", () => mutual({ caFile: files.caFile }), "Check certFile and keyFile"],
    [
      "a stranger's certificate",
      () => mutual({ caFile: files.caFile, ...files.stranger }),
      "Check certFile and keyFile",
    ],
    ["no ACLs", () => sasl("plain", PASSWORD), "Grant this user the ACLs"],
  ])("stops on %s, and says so", async (_, kafka, advice) => {
    const { status, stderr } = await secured(await kafka()).startNode().ended;
    expect(status).toBe(1);
    expect(stderr).toContain(advice);
    expect(stderr).not.toMatch(/-secret-/);
  });

  it.each([
    ["no TLS on a TLS listener", () => mutual(false), "kafka.ssl and kafka.sasl suit this listener"],
    [
      "a port where nothing listens",
      async () => ({ brokers: [`127.0.0.1:${await freePort()}`] }),
      "Check that it is running",
    ],
  ])("has check --connect name the address on %s", async (_, settings, advice) => {
    const kafka = await settings();
    const { status, stderr } = await secured(kafka).command("check", "--connect");
    expect(status).toBe(1);
    expect(stderr).toContain(kafka.brokers[0]);
    expect(stderr).toContain(advice);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it("reaches a registry by TLS and basic authentication, and names a wrong password or certificate", async () => {
    const port = await freePort();
    const identity = { key: readFileSync(files.server.keyFile), cert: readFileSync(files.server.certFile) };
    const server = createServer(identity, ({ headers }, response) => {
      const isKnown = headers.authorization === `Basic ${btoa(`node:${PASSWORD}`)}`;
      response.writeHead(isKnown ? 404 : 401).end(JSON.stringify({ error_code: isKnown ? 40403 : 401 }));
    }).listen(port, "127.0.0.1");
    onTestFinished(() => void server.close());
    async function check(changes) {
      const good = {
        url: `https://127.0.0.1:${port}`,
        username: "node",
        password: PASSWORD,
        caFile: files.caFile,
      };
      const s = secured({ brokers: [broker.address], schemaRegistry: { ...good, ...changes } });
      await s.send([]);
      const { status, stdout, stderr } = await s.command("check", "--connect");
      expect(stdout + stderr).not.toMatch(/-secret-/);
      return `${status} ${stderr}`;
    }
    expect(await check({})).toBe("0 ");
    expect(await check({ password: WRONG })).toMatch(/^1 .*Check the username and password/);
    expect(await check({ caFile: files.stranger.certFile })).toMatch(/^1 .*not trusted/);
  });
});
