import { isIP, connect as openPlain, type Socket } from "node:net";
import { type ConnectionOptions, connect as openTls } from "node:tls";
import type { KafkaConfig } from "../../config/kafka-schema.js";
import { SprimeError } from "../../errors.js";
import { explain, isFailure } from "./failure.js";
import { API_KEYS, type Broker, createBroker, type Exchange, REQUESTS } from "./kafkajs-internals.js";

const CONNECT_TIMEOUT_MS = 5000;
const REQUEST_TIMEOUT_MS = 20_000;

export interface Credentials {
  readonly tls: ConnectionOptions | null;
  readonly sasl: KafkaConfig["sasl"];
}

/** The sockets to one broker. Once one of them fails the link is `broken` for good, and is replaced. */
export class Link {
  broken = false;
  private readonly broker: Broker;
  private readonly sockets = new Set<Socket>();
  private socketCode: string | null = null;
  private connected: Promise<void> | undefined;

  constructor(
    readonly address: string,
    { tls, sasl }: Credentials,
  ) {
    const colon = address.lastIndexOf(":");
    const host = address.slice(0, colon).replace(/^\[|\]$/g, "");
    const port = Number(address.slice(colon + 1));
    const servername = isIP(host) ? undefined : host;
    this.broker = createBroker({
      host,
      port,
      sasl,
      clientId: "sprime",
      connectionTimeout: CONNECT_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      socketFactory: ({ onConnect }: { onConnect(): void }) =>
        this.watch(
          tls ? openTls({ ...tls, host, port, servername }, onConnect) : openPlain(port, host, onConnect),
        ),
    });
  }

  /** A request that kafkajs encodes. It throws on any error code in the response. */
  call<Response>(api: string, fields: object, about = ""): Promise<Response> {
    return this.exchange(`${api} ${about}`.trim(), () => this.lookUp<Response>(api, fields));
  }

  /** The same, but error codes are left for the caller to judge one by one. */
  callUnchecked<Response>(api: string, fields: object): Promise<Response> {
    return this.exchange(api, () => {
      const exchange = this.lookUp<Response>(api, fields);
      return { ...exchange, response: { ...exchange.response, parse: (decoded) => decoded as Response } };
    });
  }

  /** A request that we encode. */
  send<Response>(exchange: Exchange<Response>): Promise<Response> {
    const { apiKey, apiName, apiVersion } = exchange.request;
    return this.exchange(apiName, () => {
      if ((this.broker.versions[apiKey]?.maxVersion ?? -1) >= apiVersion) return exchange;
      throw new SprimeError(`The broker at ${this.address} is too old: sprime needs Kafka 2.5 or later`);
    });
  }

  /** With an error, as kafkajs only then rejects the requests that wait. */
  close(): void {
    this.broken = true;
    for (const socket of this.sockets) socket.destroy(new Error("closed"));
  }

  private lookUp<Response>(api: string, fields: object): Exchange<Response> {
    return this.broker.lookupRequest(API_KEYS[api]!, REQUESTS[api])(fields) as Exchange<Response>;
  }

  private async exchange<Response>(doing: string, make: () => Exchange<Response>): Promise<Response> {
    try {
      this.connected ??= this.broker.connect();
      await this.connected;
      return await this.broker.connectionPool.send(make());
    } catch (error) {
      const explained = explain(error, this.address, doing, this.socketCode);
      if (isFailure(explained, "UNREACHABLE", "DENIED")) this.close();
      throw explained;
    }
  }

  private watch(socket: Socket): Socket {
    this.sockets.add(socket);
    socket.setNoDelay(true).setKeepAlive(true, 60_000);
    socket.on("error", ({ code }: NodeJS.ErrnoException) => {
      this.socketCode ??= code ?? null;
    });
    socket.on("close", () => {
      this.sockets.delete(socket);
      this.close();
    });
    if (this.broken) process.nextTick(() => this.close());
    return socket;
  }
}
