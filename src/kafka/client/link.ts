import { isIP, connect as openPlain, type Socket } from "node:net";
import { connect as openTls } from "node:tls";
import type { Credentials } from "../security/credentials.js";
import { explain, isFailure, unsupportedRequest } from "./failure.js";
import {
  API_KEYS,
  type Broker,
  type BrokerSocket,
  createBroker,
  type Exchange,
  REQUESTS,
  sendParts,
} from "./kafkajs-internals.js";
import { type KafkaRequest, RequestBody, ResponseBody } from "./protocol/wire.js";

const CONNECT_TIMEOUT_MS = 5000;
const REQUEST_TIMEOUT_MS = 20_000;
/** The share of a login's lifetime (KIP-368) in which requests are sent. */
const USABLE_SESSION_SHARE = 0.75;

/** One socket to one broker. Once it is not usable it never is again, and is replaced. */
export class Link {
  private broken = false;
  /**
   * The time, on `performance.now()`, until which the broker throttles this socket and reads nothing from it.
   */
  throttledUntil = 0;
  private readonly broker: Broker;
  private socket: Socket | undefined;
  private socketCode: string | null = null;
  private readonly openedAt = performance.now();
  private underWay = 0;
  private isRetired = false;
  private connected: Promise<void> | undefined;

  constructor(
    readonly address: string,
    credentials: Credentials,
  ) {
    const colon = address.lastIndexOf(":");
    const host = address.slice(0, colon).replace(/^\[|\]$/g, "");
    const port = Number(address.slice(colon + 1));
    const servername = isIP(host) ? undefined : host;
    const secureContext = credentials.tls?.current();
    this.broker = createBroker({
      host,
      port,
      sasl: credentials.sasl,
      clientId: credentials.clientId,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      socketFactory: ({ onConnect }: { onConnect(): void }) =>
        this.watch(
          secureContext
            ? openTls({ secureContext, host, port, servername }, onConnect)
            : openPlain(port, host, onConnect),
        ),
    });
  }

  get isUsable(): boolean {
    const lifetimeMs = this.broker.connectionPool.pool[0].sessionLifetime.toNumber() || Infinity;
    return !this.broken && performance.now() < this.openedAt + USABLE_SESSION_SHARE * lifetimeMs;
  }

  /** Sends a request that kafkajs encodes. Throws on any error code in the response. */
  call<Response>(api: string, fields: object, about = ""): Promise<Response> {
    return this.exchange(`${api} ${about}`.trim(), (to) => to.send(this.lookUp<Response>(api, fields)));
  }

  /** Like `call`, but the caller checks the error codes. */
  callUnchecked<Response>(api: string, fields: object): Promise<Response> {
    return this.exchange(api, (to) => {
      const exchange = this.lookUp<Response>(api, fields);
      return to.send({
        ...exchange,
        response: { ...exchange.response, parse: (decoded) => decoded as Response },
      });
    });
  }

  /** Sends a request that is encoded in `protocol/`. */
  send<Response>(request: KafkaRequest<Response>): Promise<Response> {
    const { api, versions, flexibleFrom } = request;
    return this.exchange(api, async (to) => {
      const apiVersion = versions.find((version) => this.speaks(api, version));
      if (apiVersion === undefined) throw unsupportedRequest(this.address, api);
      const flexible = apiVersion >= flexibleFrom;
      // A flexible header ends with tags too.
      const body = new RequestBody(flexible).tags();
      request.write(body, apiVersion);
      const { payload } = await sendParts(
        to,
        { apiKey: API_KEYS[api]!, apiVersion, apiName: api },
        body.tags().parts,
      );
      const answer = new ResponseBody(flexible, payload);
      answer.tags();
      const response = request.read(answer, apiVersion);
      if (answer.throttleMs > 0) this.throttledUntil = performance.now() + answer.throttleMs;
      to.requestQueue.maybeThrottle(answer.throttleMs);
      return response;
    });
  }

  /** Closes the socket once the requests under way have their answers. */
  retire(): void {
    this.isRetired = true;
    if (this.underWay === 0) this.close();
  }

  /** Destroys the socket with an error, as kafkajs only then rejects the requests that wait. */
  close(): void {
    this.broken = true;
    this.socket?.destroy(new Error("closed"));
  }

  private speaks(api: string, version: number): boolean {
    const range = this.broker.versions[API_KEYS[api]!];
    return range !== undefined && range.minVersion <= version && version <= range.maxVersion;
  }

  private lookUp<Response>(api: string, fields: object): Exchange<Response> {
    if (!this.broker.versions[API_KEYS[api]!]) throw unsupportedRequest(this.address, api);
    const exchange = this.broker.lookupRequest(API_KEYS[api]!, REQUESTS[api])(fields) as Exchange<Response>;
    if (!this.speaks(api, exchange.request.apiVersion)) throw unsupportedRequest(this.address, api);
    return exchange;
  }

  private async exchange<Response>(
    doing: string,
    ask: (to: BrokerSocket) => Promise<Response>,
  ): Promise<Response> {
    this.underWay++;
    try {
      this.connected ??= this.broker.connect();
      await this.connected.catch((error: unknown) => {
        this.broken = true;
        throw error;
      });
      return await ask(this.broker.connectionPool.pool[0]);
    } catch (error) {
      const explained = explain(error, this.address, doing, this.socketCode);
      if (this.broken || isFailure(explained, "UNREACHABLE", "DENIED")) this.close();
      throw explained;
    } finally {
      if (--this.underWay === 0 && this.isRetired) this.close();
    }
  }

  private watch(socket: Socket): Socket {
    this.socket = socket;
    socket.setNoDelay(true).setKeepAlive(true, 60_000);
    socket.on("error", ({ code }: NodeJS.ErrnoException) => {
      this.socketCode ??= code ?? null;
    });
    for (const event of ["end", "close"]) socket.on(event, () => this.close());
    if (this.broken) process.nextTick(() => this.close());
    return socket;
  }
}
