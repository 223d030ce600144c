import type { KafkaConfig } from "../../config/sections/kafka-schema.js";
import { KafkaFailure, tlsProblem } from "../client/failure.js";
import { type HttpReply, HttpService } from "../http-service.js";
import { backoffMs, pause } from "../pause.js";
import { briefRetries, type RetryPolicy } from "../retry-policy.js";
import { apicurioApiOf, registeredFromText } from "./apicurio.js";
import type { SchemaName } from "./framing.js";
import { type Registered, withReferences } from "./references.js";

const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
const HEADERS = { accept: `${MEDIA_TYPE}, application/json`, "content-type": MEDIA_TYPE };
const CONTEXT_PREFIX = /^:\.[^:]*:/;
const FORBIDDEN = 403;
const NOT_FOUND = 404;
/** Routes to which a working registry answers with a list. The first is the cheaper, but the newer. */
const LIST_ROUTES = ["/schemas/types", "/subjects"];

type RegistryReply = HttpReply<Registered & { id: number; error_code: number }>;

/**
 * Some registries say `forbidden` of a schema that does not exist. An id of Apicurio's is `foreign` to any other
 * registry, and `ambiguous` where it stands for one schema as a global id and for another as a content id.
 */
export type Lookup = Registered | "absent" | "forbidden" | "foreign" | "ambiguous";

/** The calls of Confluent's API that the node needs. Each waits out an outage. */
export class Registry {
  readonly url: string;
  private readonly service: HttpService;
  private readonly apicurio: HttpService | null;
  private readonly auth: string | undefined;
  /** The prefix of subject names for the configured context, or empty. */
  private readonly context: string;

  constructor(
    settings: NonNullable<KafkaConfig["schemaRegistry"]>,
    private readonly retryPolicy: RetryPolicy = briefRetries(),
  ) {
    const { username, password, search } = new URL(settings.url);
    const full: Extract<typeof settings, { caFile?: unknown }> = settings;
    const inUrl = username ? decodeURIComponent(`${username}:${password}`) : undefined;
    this.service = new HttpService(settings.url, full, "kafka.schemaRegistry");
    this.url = this.service.url.replace(/\/+$/, "");
    const ownApi = apicurioApiOf(this.url);
    this.apicurio = ownApi ? new HttpService(ownApi + search, full, "kafka.schemaRegistry") : null;
    this.auth = full.username === undefined ? inUrl : `${full.username}:${full.password}`;
    this.context = full.context ? `:.${full.context.replace(/^\./, "")}:` : "";
  }

  async register(subject: string, schema: string, signal: AbortSignal): Promise<number> {
    const path = `/subjects/${encodeURIComponent(this.context + subject)}/versions`;
    const { status, body } = await this.ask(this.service, path, signal, { schema });
    if (Number.isInteger(body?.id)) return body!.id!;
    if (status === FORBIDDEN) throw this.forbidden(`register ${subject}`);
    const cause =
      status === 409 ? "is incompatible with the one that the subject holds" : `was refused (HTTP ${status})`;
    throw this.fatal(`the schema for ${subject} ${cause}`);
  }

  async latest(subject: string, signal: AbortSignal): Promise<Lookup> {
    return this.lookUp(`/subjects/${encodeURIComponent(this.context + subject)}/versions/latest`, signal);
  }

  /**
   * Looks up a schema. `subject` tells the registry the context. An Avro schema comes with those that it
   * refers to.
   */
  async schema(name: SchemaName, subject: string, signal: AbortSignal): Promise<Lookup> {
    const [kind, id] = typeof name === "number" ? ["id", name] : name.split(" ");
    if (kind !== "id" && kind !== "guid") return this.apicurioSchema(kind!, String(id), signal);
    const path = `/schemas/${kind}s/${id}`;
    const within = kind === "guid" ? "" : `?subject=${encodeURIComponent(this.context + subject)}`;
    let found = await this.lookUp(path + within, signal);
    // The schema's subject may not be named after its topic.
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

  private async apicurioSchema(kind: string, id: string, signal: AbortSignal): Promise<Lookup> {
    const { apicurio } = this;
    if (!apicurio) return "foreign";
    const lookUp = async (path: string): Promise<Lookup> => {
      const { status, text } = await this.ask(apicurio, path, signal);
      return status === 200 ? registeredFromText(text) : status === FORBIDDEN ? "forbidden" : "absent";
    };
    if (kind === "globalId") return lookUp(`/ids/globalIds/${id}?dereference=true`);
    const byContent = await lookUp(`/ids/contentIds/${id}`);
    if (kind === "contentId") return byContent;
    const byGlobal = await lookUp(`/ids/globalIds/${id}`);
    if (typeof byGlobal === "string") return byGlobal === "absent" ? byContent : byGlobal;
    if (typeof byContent !== "string" && byContent.schema !== byGlobal.schema) return "ambiguous";
    return this.apicurioSchema("globalId", id, signal);
  }

  private async lookUp(path: string, signal: AbortSignal): Promise<Lookup> {
    const { status, body } = await this.ask(this.service, path, signal);
    if (typeof body?.schema === "string") return body as Registered;
    return status === FORBIDDEN ? "forbidden" : "absent";
  }

  private async ask(
    service: HttpService,
    path: string,
    signal: AbortSignal,
    payload?: object,
  ): Promise<RegistryReply> {
    const startedAt = performance.now();
    const call = { auth: this.auth, headers: HEADERS, payload: payload && JSON.stringify(payload), signal };
    try {
      for (let tries = 0; !signal.aborted; tries++) {
        let outcome: RegistryReply | string = await service.ask(path, call);
        if (typeof outcome !== "string" && this.isAnswer(outcome, path)) return outcome;
        if (typeof outcome !== "string" && outcome.status === NOT_FOUND && (await this.isUp(signal))) {
          // Asked again, since an outage may have ended just between the two requests.
          outcome = await service.ask(path, call);
          if (typeof outcome !== "string" && outcome.status === NOT_FOUND) return outcome;
        }
        const cause = typeof outcome === "string" ? outcome : `HTTP ${outcome.status}`;
        const tls = tlsProblem(cause);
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

  /** Whether a reply plainly comes from the registry. A proxy whose registry is away may say 404 too. */
  private isAnswer({ status, body, text }: RegistryReply, path: string): boolean {
    if (status === 401) throw this.fatal("authentication failed (HTTP 401). Check the username and password");
    if (status === 200 && path.startsWith("/ids/")) return /^\s*[^\s<]/.test(text);
    if (status === 200) return body?.id !== undefined || body?.schema !== undefined;
    if (status === NOT_FOUND) {
      // A registry from before GUIDs lacks their route. Karapace's body for a route that it lacks is a JSON string.
      const lacksRoute = text === '"Not Found"' || (path.includes("/guids/") && body !== null);
      return (
        Math.floor((body?.error_code ?? 0) / 100) === NOT_FOUND ||
        (path.startsWith("/schemas/") && lacksRoute)
      );
    }
    return status === FORBIDDEN || ([400, 409, 422].includes(status) && body?.error_code !== undefined);
  }

  /** Whether the registry answers other requests, so that its 404 in an unknown form means what it says. */
  private async isUp(signal: AbortSignal): Promise<boolean> {
    for (const path of LIST_ROUTES) {
      const reply = await this.service.ask(path, { auth: this.auth, headers: HEADERS, signal });
      if (typeof reply !== "string" && reply.status === 200 && Array.isArray(reply.body)) return true;
    }
    return false;
  }

  private fatal(why: string): KafkaFailure {
    return new KafkaFailure(`Cannot use the Schema Registry at ${this.url}: ${why}`, "stop", "DENIED");
  }
}
