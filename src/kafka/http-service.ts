import { type OutgoingHttpHeaders, request as requestPlain } from "node:http";
import { request as requestTls } from "node:https";
import { LIMITS } from "../limits.js";
import { type TlsFiles, TlsSettings } from "./security/tls.js";

const TIMEOUT_MS = 10_000;

export interface HttpReply<Body> {
  readonly status: number;
  /** The parsed body. Null unless the body is a JSON object. */
  readonly body: Partial<Body> | null;
  readonly text: string;
}

interface HttpCall {
  readonly auth?: string | undefined;
  readonly headers: OutgoingHttpHeaders;
  /** A request with a payload is a POST. */
  readonly payload?: string | undefined;
  readonly signal?: AbortSignal;
}

/** A service beside the brokers that answers in JSON: a Schema Registry, or an issuer of tokens. */
export class HttpService {
  /** The URL with no credentials and no query, so that it can be shown. */
  readonly url: string;
  private readonly query: string;
  private readonly tls: TlsSettings | undefined;

  constructor(url: string, files: TlsFiles, where: string) {
    const { origin, pathname, search, protocol } = new URL(url);
    this.url = origin + pathname;
    this.query = search;
    if (protocol === "https:") this.tls = new TlsSettings(files, where);
  }

  /**
   * Returns the reply, or the error's code if no reply comes. The query of the service's URL goes with each
   * request.
   */
  ask<Body>(path: string, { payload, ...call }: HttpCall): Promise<HttpReply<Body> | string> {
    const request = this.tls ? requestTls : requestPlain;
    const method = payload === undefined ? "GET" : "POST";
    // A connection of its own, as Node's pool does not tell one secure context from another.
    const options = {
      ...call,
      method,
      timeout: TIMEOUT_MS,
      agent: false,
      secureContext: this.tls?.current(),
    };
    const query = path.includes("?") ? this.query.replace("?", "&") : this.query;
    const url = (path ? this.url.replace(/\/+$/, "") + path : this.url) + query;
    return new Promise((resolve) => {
      const fail = ({ code }: NodeJS.ErrnoException): void => resolve(code ?? "no answer");
      const outgoing = request(url, options, (response) => {
        let text = "";
        response.setEncoding("utf8").on("error", fail);
        response.on("data", (chunk) => {
          text += chunk;
          if (text.length > LIMITS.messageBytes) outgoing.destroy(new Error());
        });
        response.on("end", () =>
          resolve({ status: response.statusCode ?? 0, body: parseObject(text), text }),
        );
      });
      outgoing.on("error", fail).on("timeout", () => outgoing.destroy(new Error()));
      outgoing.end(payload);
    });
  }
}

function parseObject(text: string): object | null {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" ? value : null;
  } catch {
    return null;
  }
}
