import { request as requestPlain } from "node:http";
import { type RequestOptions, request as requestTls } from "node:https";
import type { KafkaConfig } from "../../config/kafka-schema.js";
import { LIMITS } from "../../limits.js";
import { KafkaFailure, tlsTrouble } from "../client/failure.js";
import { briefPatience, type Patience } from "../patience.js";
import { backoffMs, pause } from "../pause.js";
import { readTlsFiles } from "../tls-files.js";
import { type Registered, withReferences } from "./references.js";

const TIMEOUT_MS = 10_000;
const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";

interface Reply {
  readonly status: number;
  /** Null unless it is a JSON object, as every answer of a registry is. */
  readonly body: (Partial<Registered> & { id?: number; error_code?: number }) | null;
}

/** The three calls of Confluent's API that the node needs. Each waits out an outage. */
export class Registry {
  /** With no credentials, so that it can be shown. */
  readonly url: string;
  private readonly options: RequestOptions;

  constructor(
    settings: NonNullable<KafkaConfig["schemaRegistry"]>,
    private readonly patience: Patience = briefPatience(),
  ) {
    const { origin, pathname, username, password } = new URL(settings.url);
    const full: Extract<typeof settings, { caFile?: unknown }> = settings;
    const inUrl = username ? decodeURIComponent(`${username}:${password}`) : undefined;
    this.url = origin + pathname.replace(/\/+$/, "");
    this.options = {
      ...readTlsFiles(full, "kafka.schemaRegistry"),
      auth: full.username === undefined ? inUrl : `${full.username}:${full.password}`,
      headers: { accept: `${MEDIA_TYPE}, application/json`, "content-type": MEDIA_TYPE },
    };
  }

  async register(subject: string, schema: string, signal: AbortSignal): Promise<number> {
    const { status, body } = await this.ask(`/subjects/${encodeURIComponent(subject)}/versions`, signal, {
      schema,
    });
    if (Number.isInteger(body?.id)) return body!.id!;
    const cause =
      status === 409 ? "is incompatible with the one that the subject holds" : `was refused (HTTP ${status})`;
    throw this.fatal(`the schema for ${subject} ${cause}`);
  }

  /** Undefined only if the registry itself says that it has no Avro schema of this id. */
  async schema(id: number, signal: AbortSignal): Promise<string | undefined> {
    const fetch = async (path: string): Promise<Registered | undefined> => {
      const { body } = await this.ask(path, signal);
      return typeof body?.schema === "string" && (body.schemaType ?? "AVRO") === "AVRO"
        ? (body as Registered)
        : undefined;
    };
    const registered = await fetch(`/schemas/ids/${id}`);
    return (
      registered &&
      withReferences(registered, ({ subject, version }) =>
        fetch(`/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`),
      )
    );
  }

  private async ask(path: string, signal: AbortSignal, payload?: object): Promise<Reply> {
    const startedAt = performance.now();
    const attempt = (): Promise<Reply> => this.send(path, signal, payload);
    try {
      for (let tries = 0; !signal.aborted; tries++) {
        const outcome = await attempt().catch(({ code }: NodeJS.ErrnoException) => code ?? "no answer");
        if (typeof outcome !== "string" && this.isAnswer(outcome)) return outcome;
        const cause = typeof outcome === "string" ? outcome : `HTTP ${outcome.status}`;
        const tls = tlsTrouble(cause);
        if (tls) throw this.fatal(tls);
        const message = `Cannot reach the Schema Registry at ${this.url}: ${cause}. Check that it is running, and kafka.schemaRegistry`;
        this.patience.trouble(
          attempt,
          new KafkaFailure(message, "retry", "UNREACHABLE"),
          performance.now() - startedAt,
        );
        await pause(backoffMs(tries, 100), signal);
      }
      throw new KafkaFailure("The connection was closed", "restart", "CLOSED");
    } finally {
      this.patience.over(attempt);
    }
  }

  /** A proxy whose registry is away may say 404 too, but not with a registry's own code. */
  private isAnswer({ status, body }: Reply): boolean {
    if (status === 401) throw this.fatal("authentication failed (HTTP 401). Check the username and password");
    if (status === 403) throw this.fatal("this user is not allowed (HTTP 403). See docs/security.md");
    if (status === 404) return Math.floor((body?.error_code ?? 0) / 100) === 404;
    if (status === 200) return body?.id !== undefined || body?.schema !== undefined;
    return [400, 409, 422].includes(status) && body?.error_code !== undefined;
  }

  private send(path: string, stop: AbortSignal, payload?: object): Promise<Reply> {
    const request = this.url.startsWith("https:") ? requestTls : requestPlain;
    const options = { ...this.options, method: payload ? "POST" : "GET", signal: stop, timeout: TIMEOUT_MS };
    return new Promise((resolve, reject) => {
      const outgoing = request(this.url + path, options, (response) => {
        let text = "";
        response.setEncoding("utf8").on("error", reject);
        response.on("data", (chunk) => {
          text += chunk;
          if (text.length > LIMITS.messageBytes) outgoing.destroy(new Error());
        });
        response.on("end", () => resolve({ status: response.statusCode ?? 0, body: parseObject(text) }));
      });
      outgoing.on("error", reject).on("timeout", () => outgoing.destroy(new Error()));
      outgoing.end(payload && JSON.stringify(payload));
    });
  }

  private fatal(why: string): KafkaFailure {
    return new KafkaFailure(`Cannot use the Schema Registry at ${this.url}: ${why}`, "stop", "DENIED");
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
