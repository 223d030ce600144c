/** SASL/OAUTHBEARER (RFC 7628), with a token from a file or from OAuth's client credentials grant (KIP-768). */
import { readFileSync } from "node:fs";
import type { KafkaConfig } from "../../config/sections/kafka-schema.js";
import { KafkaFailure, tlsProblem } from "../client/failure.js";
import { HttpService } from "../http-service.js";

type Sasl = NonNullable<KafkaConfig["sasl"]>;

/** A token is renewed when this share of its life has passed. */
const RENEW_AT = 0.5;
const UNSTATED_LIFE_SECONDS = 60;
const LENGTH_BYTES = 4;

interface SaslStep {
  request: { encode(): Promise<Buffer> };
  response: { decode(bytes: Buffer): Promise<Buffer>; parse(bytes: Buffer): Promise<Buffer> };
}

class TokenSource {
  private readonly endpoint: HttpService | undefined;
  private token: Promise<string> | undefined;
  private renewAt = 0;

  constructor(private readonly sasl: Sasl) {
    if (sasl.tokenEndpoint) this.endpoint = new HttpService(sasl.tokenEndpoint, sasl, "kafka.sasl");
  }

  async get(): Promise<string> {
    if (!this.endpoint) return this.read();
    if (Date.now() >= this.renewAt) {
      this.renewAt = Infinity;
      this.token = this.fetch(this.endpoint);
      this.token.catch(() => {
        this.renewAt = 0;
      });
    }
    return this.token!;
  }

  /** Reads the token file for each login, since another program renews it. */
  private read(): string {
    try {
      return readFileSync(this.sasl.tokenFile!, "utf8").trim();
    } catch (error) {
      throw denied(`Cannot read kafka.sasl.tokenFile (${(error as NodeJS.ErrnoException).code})`);
    }
  }

  private async fetch(endpoint: HttpService): Promise<string> {
    const { clientId, clientSecret, scope } = this.sasl;
    const askedAt = Date.now();
    const reply = await endpoint.ask<{ access_token: unknown; expires_in: unknown }>("", {
      auth: `${encodeURIComponent(clientId!)}:${encodeURIComponent(clientSecret!)}`,
      headers: { accept: "application/json", "content-type": "application/x-www-form-urlencoded" },
      payload: new URLSearchParams({ grant_type: "client_credentials", ...(scope && { scope }) }).toString(),
    });
    const doing = `Cannot get a token from ${endpoint.url}`;
    const cause = typeof reply === "string" ? reply : `HTTP ${reply.status}`;
    if (tlsProblem(cause)) throw denied(`${doing}: ${tlsProblem(cause)}`);
    if (typeof reply === "string" || reply.status >= 500 || reply.status === 429) {
      throw new KafkaFailure(`${doing}: ${cause}. Check that it is running`, "retry", "UNREACHABLE");
    }
    const token = reply.body?.access_token;
    if (typeof token !== "string") {
      throw denied(`${doing}: ${cause}. Check tokenEndpoint, clientId, clientSecret and scope in kafka.sasl`);
    }
    this.renewAt = askedAt + RENEW_AT * 1000 * (Number(reply.body?.expires_in) || UNSTATED_LIFE_SECONDS);
    return token;
  }
}

/** An OAUTHBEARER login for kafkajs, whose own does not read the broker's answer and so misses a refusal. */
export function bearerLogin(sasl: Sasl): object {
  const tokens = new TokenSource(sasl);
  const extensions = Object.entries(sasl.extensions ?? {}).map(([name, value]) => `${name}=${value}\x01`);
  const unchanged = async (bytes: Buffer): Promise<Buffer> => bytes;
  const authenticationProvider = ({
    saslAuthenticate,
  }: {
    saslAuthenticate(step: SaslStep): Promise<Buffer>;
  }): object => ({
    async authenticate(): Promise<void> {
      const message = Buffer.from(`n,,\x01auth=Bearer ${await tokens.get()}\x01${extensions.join("")}\x01`);
      const length = Buffer.alloc(LENGTH_BYTES);
      length.writeInt32BE(message.length);
      const objection = await saslAuthenticate({
        request: { encode: async () => Buffer.concat([length, message]) },
        response: { decode: unchanged, parse: unchanged },
      });
      if (objection.length > LENGTH_BYTES) {
        throw denied(
          "The Kafka broker refused the OAuth token. Check its audience, scope and expiry, and kafka.sasl",
        );
      }
    },
  });
  return { mechanism: sasl.mechanism, authenticationProvider };
}

function denied(message: string): KafkaFailure {
  return new KafkaFailure(message, "stop", "DENIED");
}
