/**
 * The only file that uses kafkajs. Its connections, TLS, SASL and request codecs are sound, but its consumer and
 * producer are not safe for exactly-once (test/kafka/traps.test.ts), so we use the layer below them. That layer is
 * not public, which is why the version is pinned.
 */
import { createRequire } from "node:module";
import type { Socket } from "node:net";

const load = createRequire(import.meta.url);

export interface Encoder {
  readonly buffer: Buffer;
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: number | string): Encoder;
  writeString(value: string | null): Encoder;
  writeBuffer(value: Buffer): Encoder;
  writeUVarInt(value: number): Encoder;
  writeUVarIntString(value: string | null): Encoder;
}

export interface WireDecoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): bigint;
  readString(): string | null;
  readBytes(length?: number): Buffer | null;
  readUVarInt(): number;
  readUVarIntString(): string | null;
}

export interface Exchange<Response> {
  request: RequestName;
  response: { decode(payload: Buffer): unknown; parse(decoded: unknown): Response | Promise<Response> };
}

export interface RequestName {
  readonly apiKey: number;
  readonly apiVersion: number;
  readonly apiName: string;
}

export interface BrokerSocket {
  readonly clientId: string;
  readonly socket: Socket;
  readonly requestQueue: { push(request: object): void; maybeThrottle(ms: number): void };
  nextCorrelationId(): number;
  failIfNotConnected(): void;
  /** In milliseconds, or 0 where a login lasts for ever. */
  readonly sessionLifetime: { toNumber(): number };
  send<Response>(exchange: Exchange<Response>): Promise<Response>;
}

export interface Broker {
  readonly versions: Record<number, { minVersion: number; maxVersion: number } | undefined>;
  readonly connectionPool: { pool: [BrokerSocket] };
  connect(): Promise<void>;
  lookupRequest(apiKey: number, definition: unknown): (fields: object) => Exchange<unknown>;
}

export interface ProtocolError extends Error {
  type: string;
  retriable: boolean;
}

interface Assignment {
  version: number;
  assignment: Record<string, number[]>;
}

interface Subscription {
  version: number;
  topics: string[];
  userData: Buffer;
}

export const Encoder: new () => Encoder = load("kafkajs/src/protocol/encoder");
export const WireDecoder: new (bytes: Buffer) => WireDecoder = load("kafkajs/src/protocol/decoder");
export const API_KEYS: Record<string, number> = load("kafkajs/src/protocol/requests/apiKeys");
export const REQUESTS: Record<string, unknown> = load("kafkajs/src/protocol/requests").requests;
export const errorFromCode: (code: number) => ProtocolError = load(
  "kafkajs/src/protocol/error",
).createErrorFromCode;
export const consumerProtocol: {
  MemberMetadata: { encode(value: Subscription): Buffer; decode(bytes: Buffer): Subscription };
  MemberAssignment: { encode(value: Assignment): Buffer; decode(bytes: Buffer): Assignment | null };
} = load("kafkajs/src/consumer/assignerProtocol");

const KafkajsBroker = load("kafkajs/src/broker");
const ConnectionPool = load("kafkajs/src/network/connectionPool");

/** kafkajs logs whole requests and responses. Its errors reach us anyway, and `explain` words them. */
const silent = { namespace: (): unknown => silent, debug: drop, info: drop, warn: drop, error: drop };

function drop(): void {}

/** Sends an encoded request, and returns the response's bytes. kafkajs's own `send` would copy it three times. */
export function sendParts(
  to: BrokerSocket,
  name: RequestName,
  body: readonly Buffer[],
): Promise<{ payload: Buffer }> {
  return new Promise((resolve, reject) => {
    to.failIfNotConnected();
    const correlationId = to.nextCorrelationId();
    const heading = new Encoder().writeInt32(0).writeInt16(name.apiKey).writeInt16(name.apiVersion);
    const parts = [heading.writeInt32(correlationId).writeString(to.clientId).buffer, ...body];
    parts[0]!.writeInt32BE(parts.reduce((size, part) => size + part.length, -4));
    const sendRequest = (): void => {
      to.socket.cork();
      for (const part of parts) to.socket.write(part);
      to.socket.uncork();
    };
    to.requestQueue.push({
      entry: { ...name, correlationId, resolve, reject },
      expectResponse: true,
      sendRequest,
    });
  });
}

export function createBroker(options: object): Broker {
  // kafkajs would log in again on a socket in use, so often that the broker refuses. `Link` opens a new socket
  // instead.
  const reauthenticationThreshold = -Number.MAX_SAFE_INTEGER;
  const connectionPool = new ConnectionPool({ ...options, reauthenticationThreshold, logger: silent });
  for (const { requestQueue } of connectionPool.pool) {
    // Unguarded, an empty queue sets itself a timer every millisecond.
    const schedule = requestQueue.scheduleCheckPendingRequests.bind(requestQueue);
    requestQueue.scheduleCheckPendingRequests = () => requestQueue.pending.length > 0 && schedule();
  }
  return new KafkajsBroker({ connectionPool, logger: silent });
}
