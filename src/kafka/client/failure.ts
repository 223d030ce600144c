import { SprimeError } from "../../errors.js";
import { errorFromCode, type ProtocolError } from "./kafkajs-internals.js";

/**
 * `retry`: the same request may work soon. `restart`: what the caller holds (its transaction, its place in
 * the group) is gone, and it must begin again. `stop`: only a person can mend it.
 */
export type Remedy = "retry" | "restart" | "stop";

export class KafkaFailure extends SprimeError {
  constructor(
    message: string,
    readonly remedy: Remedy,
    /** Kafka's name for the error, or UNREACHABLE, DENIED or CLOSED. */
    readonly type: string,
  ) {
    super(message);
  }
}

export function isFailure(error: unknown, ...types: string[]): error is KafkaFailure {
  return error instanceof KafkaFailure && types.includes(error.type);
}

/** Codes that are newer than kafkajs. */
const NEWER_TYPES: Record<number, string> = {
  89: "THROTTLING_QUOTA_EXCEEDED",
  90: "PRODUCER_FENCED",
  100: "UNKNOWN_TOPIC_ID",
  103: "INCONSISTENT_TOPIC_ID",
  120: "TRANSACTION_ABORTABLE",
};

const ADVICE: Record<string, string> = {
  INVALID_SESSION_TIMEOUT: "kafka.sessionTimeout is outside the range that the broker allows",
  INVALID_TRANSACTION_TIMEOUT: "Raise the broker's transaction.max.timeout.ms",
  INVALID_REPLICATION_FACTOR: "Set kafka.replicationFactor to a number that the cluster allows",
  INCONSISTENT_GROUP_PROTOCOL: "The group's other members have another configuration or release",
  GROUP_MAX_SIZE_REACHED: "Run fewer nodes, or raise the broker's group.max.size",
  MESSAGE_TOO_LARGE: "One record is larger than the topic takes. Raise its max.message.bytes",
  RECORD_LIST_TOO_LARGE: "One record is larger than the topic takes. Raise its segment.bytes",
};

const RESTART = /EPOCH$|FENCED|SEQUENCE|TXN_STATE|PRODUCER_ID|ABORTABLE|GENERATION|MEMBER|REBALANCE|UNKNOWN/;
const RETRY = /^(BROKER_NOT_AVAILABLE|OPERATION_NOT_ATTEMPTED|THROTTLING_QUOTA_EXCEEDED|\w+_TOPIC_ID)$/;

/** The failure for a Kafka error code. `doing` names the request and what it was about, never a record. */
export function refusal(code: number, doing: string): KafkaFailure {
  return fromProtocol(errorFromCode(code), doing, NEWER_TYPES[code]);
}

export function unsupportedRequest(address: string, api: string): KafkaFailure {
  const advice = "sprime needs Apache Kafka 2.5 or later, or a service that has its transactions";
  const message = `The broker at ${address} lacks a version of the ${api} request that sprime can use. ${advice}`;
  return new KafkaFailure(message, "stop", "UNSUPPORTED_VERSION");
}

function fromProtocol(error: ProtocolError, doing: string, type = error.type): KafkaFailure {
  const text = `Kafka refused ${doing}: ${type}`;
  if (type.endsWith("AUTHORIZATION_FAILED")) {
    return new KafkaFailure(`${text}. Grant this user the ACLs in docs/security.md`, "stop", type);
  }
  if (ADVICE[type]) return new KafkaFailure(`${text}. ${ADVICE[type]}`, "stop", type);
  if (error.retriable || RETRY.test(type)) return new KafkaFailure(text, "retry", type);
  if (RESTART.test(type)) return new KafkaFailure(text, "restart", type);
  return new KafkaFailure(`${text} (${error.message})`, "stop", type);
}

/** What is wrong with TLS, going by Node's error code; null if the code is about something else. */
export function tlsProblem(code: string): string | null {
  if (/ALERT_.*(CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/.test(code)) {
    return `it refused the client's certificate, or wants one (${code}). Check certFile and keyFile`;
  }
  if (/CERT|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code)) {
    return `its certificate is not trusted (${code}). Check caFile and the host name`;
  }
  return null;
}

/** Turns an error of kafkajs into ours. Its own text can hold a secret, so only its codes are passed on. */
export function explain(error: unknown, address: string, doing: string, socketCode: string | null): unknown {
  if (!(error instanceof Error) || !error.name.startsWith("KafkaJS")) return error;
  const denied = (why: string): KafkaFailure =>
    new KafkaFailure(`Cannot connect to the Kafka broker at ${address}: ${why}`, "stop", "DENIED");
  const { type } = error as Partial<ProtocolError>;
  const tls = tlsProblem(socketCode ?? "");
  if (tls) return denied(tls);
  if (type === "UNSUPPORTED_SASL_MECHANISM") return denied("it does not offer kafka.sasl.mechanism");
  if (type === "ILLEGAL_SASL_STATE") return denied("this listener takes no SASL. Check kafka.sasl");
  if (error.name === "KafkaJSSASLAuthenticationError" && !/onnect|timed out/.test(error.message)) {
    return denied("SASL authentication failed. Check the username and password in kafka.sasl");
  }
  if (type === "UNSUPPORTED_VERSION" || error.name === "KafkaJSServerDoesNotSupportApiKey") {
    return unsupportedRequest(address, (error as { apiName?: string }).apiName ?? doing);
  }
  if (type) return fromProtocol(error as ProtocolError, doing);

  const hungUp = /closed/i.test(error.message) || /^(ECONNRESET|EPIPE|ERR_SSL)/.test(socketCode ?? "");
  const advice = hungUp
    ? "it closed the connection. Check that it is running, and that kafka.ssl and kafka.sasl suit this listener"
    : `${socketCode ?? "no answer"}. Check that it is running, kafka.brokers, and its advertised.listeners`;
  return new KafkaFailure(`Cannot reach the Kafka broker at ${address}: ${advice}`, "retry", "UNREACHABLE");
}
