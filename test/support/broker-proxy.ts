import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { API_KEYS } from "../../src/kafka/client/kafkajs-internals.js";
import { freePort } from "./broker-wait.js";

const API_NAMES = new Map(Object.entries(API_KEYS).map(([name, key]) => [key, name]));

export function int32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

function onFrames(socket, handle) {
  let held = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 4 && held.length >= 4 + held.readInt32BE()) {
      const end = 4 + held.readInt32BE();
      handle(held.subarray(4, end));
      held = held.subarray(end);
    }
  });
}

/**
 * Stands before a single broker, to play one that misbehaves. `answer[api]` may give a response in the
 * broker's place, `rewrite[api]` changes the broker's, and a socket that is idle for `idleMs` is closed.
 */
export async function brokerProxy(address, { answer = {}, rewrite = {}, idleMs = 0 } = {}) {
  const [host, port] = address.split(":");
  const ownPort = await freePort();
  const advertised = Buffer.concat([Buffer.from(host), int32(Number(port))]);
  const proxy = { address: `${host}:${ownPort}`, versions: {}, idleCloses: 0 };
  const sockets = new Set();
  const server = createServer((client) => {
    const broker = connect(Number(port), host);
    const asked = new Map();
    const write = (socket, ...parts) =>
      socket.write(Buffer.concat([int32(Buffer.concat(parts).length), ...parts]));
    for (const socket of [client, broker]) {
      sockets.add(socket.setNoDelay(true));
      socket.on("error", () => {}).on("close", () => [client.destroy(), broker.destroy()]);
    }
    client.setTimeout(idleMs, () => asked.size === 0 && ++proxy.idleCloses && client.end());
    onFrames(client, (request) => {
      const api = API_NAMES.get(request.readInt16BE());
      proxy.versions[api] = request.readInt16BE(2);
      const own = answer[api]?.(request);
      if (own) return write(client, request.subarray(4, 8), own);
      asked.set(request.readInt32BE(4), api);
      write(broker, request);
    });
    onFrames(broker, (response) => {
      const api = asked.get(response.readInt32BE());
      asked.delete(response.readInt32BE());
      const at = response.indexOf(advertised);
      if (at >= 0) response.writeInt32BE(ownPort, at + host.length);
      write(client, response.subarray(0, 4), rewrite[api]?.(response.subarray(4)) ?? response.subarray(4));
    });
  }).listen(ownPort, host);
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return proxy;
}

/** For `rewrite.ApiVersions`: the newest version of each API named, or null for none. */
export const newestVersions = (newest) => (body) => {
  for (let i = 0, at = 6; i < body.readInt32BE(2); i++, at += 6) {
    const version = newest[API_NAMES.get(body.readInt16BE(at))];
    if (version === null) body.writeInt16BE(30_000, at);
    else if (version !== undefined) body.writeInt16BE(version, at + 4);
  }
};
