import type { KafkaConfig } from "../../config/kafka-schema.js";
import { KafkaFailure, tlsTrouble } from "../client/failure.js";
import { type HttpReply, HttpService } from "../http-service.js";
import { backoffMs, pause } from "../pause.js";
import { briefRetries, type RetryPolicy } from "../retry-policy.js";
import { type Registered, withReferences } from "./references.js";

const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
const HEADERS = { accept: `${MEDIA_TYPE}, application/json`, "content-type": MEDIA_TYPE };
const CONTEXT_PREFIX = /^:\.[^:]*:/;
const FORBIDDEN = 403;

type RegistryReply = HttpReply<Registered & { id: number; error_code: number }>;

/** An id, which holds within one context, or a GUID. */
export type SchemaName = number | string;

/** Some registries say `forbidden` of a schema that does not exist. */
export type Lookup = Registered | "absent" | "forbidden";

/** The calls of Confluent's API that the node needs. Each waits out an outage. */
export class Registry {
  readonly url: string;
  private readonly service: HttpService;
  private readonly auth: string | undefined;
  /** What goes before a subject's name. */
  private readonly context: string;

  constructor(
    settings: NonNullable<KafkaConfig["schemaRegistry"]>,
    private readonly retryPolicy: RetryPolicy = briefRetries(),
  ) {
    const { username, password } = new URL(settings.url);
    const full: Extract<typeof settings, { caFile?: unknown }> = settings;
    const inUrl = username ? decodeURIComponent(`${username}:${password}`) : undefined;
    this.service = new HttpService(settings.url, full, "kafka.schemaRegistry");
    this.url = this.service.url.replace(/\/+$/, "");
    this.auth = full.username === undefined ? inUrl : `${full.username}:${full.password}`;
    this.context = full.context ? `:.${full.context.replace(/^\./, "")}:` : "";
  }

  async register(subject: string, schema: string, signal: AbortSignal): Promise<number> {
    const path = `/subjects/${encodeURIComponent(this.context + subject)}/versions`;
    const { status, body } = await this.ask(path, signal, { schema });
    if (Number.isInteger(body?.id)) return body!.id!;
    if (status === FORBIDDEN) throw this.forbidden(`register ${subject}`);
    const cause =
      status === 409 ? "is incompatible with the one that the subject holds" : `was refused (HTTP ${status})`;
    throw this.fatal(`the schema for ${subject} ${cause}`);
  }

  async latest(subject: string, signal: AbortSignal): Promise<Lookup> {
    return this.lookUp(`/subjects/${encodeURIComponent(this.context + subject)}/versions/latest`, signal);
  }

  /** The registry finds the context by the subject. An Avro schema comes with those that it refers to. */
  async schema(name: SchemaName, subject: string, signal: AbortSignal): Promise<Lookup> {
    const path = typeof name === "string" ? `/schemas/guids/${name}` : `/schemas/ids/${name}`;
    const within = typeof name === "string" ? "" : `?subject=${encodeURIComponent(this.context + subject)}`;
    let found = await this.lookUp(path + within, signal);
    // Subjects that are not named after their topic.
    if (typeof found === "string" && within) {
      found = await this.lookUp(
        path + (this.context && `?subject=${encodeURIComponent(this.context)}`),
        signal,
      );
    }
    if (typeof found === "string") return found;
    const context = CONTEXT_PREFIX.exec(found.subject ?? "")?.[0] ?? this.context;
    return withReferences(found, ({ subject, version }) => {
      const qualified = CONTEXT_PREFIX.test(subject) ? subject : context + subject;
      return this.lookUp(
        `/subjects/${encodeURIComponent(qualified)}/versions/${version}?deleted=true`,
        signal,
      );
    });
  }

  forbidden(doing: string): KafkaFailure {
    return this.fatal(`this user is not allowed to ${doing} (HTTP 403). See docs/security.md`);
  }

  private async lookUp(path: string, signal: AbortSignal): Promise<Lookup> {
    const { status, body } = await this.ask(path, signal);
    if (typeof body?.schema === "string") return body as Registered;
    return status === FORBIDDEN ? "forbidden" : "absent";
  }

  private async ask(path: string, signal: AbortSignal, payload?: object): Promise<RegistryReply> {
    const startedAt = performance.now();
    const call = { auth: this.auth, headers: HEADERS, payload: payload && JSON.stringify(payload), signal };
    try {
      for (let tries = 0; !signal.aborted; tries++) {
        const outcome: RegistryReply | string = await this.service.ask(path, call);
        if (typeof outcome !== "string" && this.isAnswer(outcome, path)) return outcome;
        const cause = typeof outcome === "string" ? outcome : `HTTP ${outcome.status}`;
        const tls = tlsTrouble(cause);
        if (tls) throw this.fatal(tls);
        const message = `Cannot reach the Schema Registry at ${this.url}: ${cause}. Check that it is running, and kafka.schemaRegistry`;
        this.retryPolicy.onFailure(
          call,
          new KafkaFailure(message, "retry", "UNREACHABLE"),
          performance.now() - startedAt,
        );
        await pause(backoffMs(tries, 100), signal);
      }
      throw new KafkaFailure("The connection was closed", "restart", "CLOSED");
    } finally {
      this.retryPolicy.onEnd(call);
    }
  }

  /** A proxy whose registry is away may say 404 too, but not with a registry's own code. */
  private isAnswer({ status, body }: RegistryReply, path: string): boolean {
    if (status === 401) throw this.fatal("authentication failed (HTTP 401). Check the username and password");
    if (status === 200) return body?.id !== undefined || body?.schema !== undefined;
    // A registry from before GUIDs lacks their route.
    if (status === 404)
      return path.includes("/guids/") ? body !== null : Math.floor((body?.error_code ?? 0) / 100) === 404;
    return status === FORBIDDEN || ([400, 409, 422].includes(status) && body?.error_code !== undefined);
  }

  private fatal(why: string): KafkaFailure {
    return new KafkaFailure(`Cannot use the Schema Registry at ${this.url}: ${why}`, "stop", "DENIED");
  }
}
