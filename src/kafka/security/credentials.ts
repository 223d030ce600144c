import type { KafkaConfig } from "../../config/sections/kafka-schema.js";
import { bearerLogin } from "./oauth.js";
import { TlsSettings } from "./tls.js";

export interface Credentials {
  readonly clientId: string;
  readonly tls: TlsSettings | null;
  /** The SASL options in kafkajs's form. */
  readonly sasl: object | undefined;
}

/** All connections share one token, and one parsed list of authorities. */
const made = new WeakMap<KafkaConfig, Credentials>();

export function credentialsOf(kafka: KafkaConfig): Credentials {
  const known = made.get(kafka);
  if (known) return known;
  const { clientId, ssl, sasl } = kafka;
  const credentials = {
    clientId,
    tls: ssl ? new TlsSettings(ssl === true ? {} : ssl, "kafka.ssl") : null,
    // A copy, as kafkajs writes to it.
    sasl: sasl?.mechanism === "oauthbearer" ? bearerLogin(sasl) : sasl && { ...sasl },
  };
  made.set(kafka, credentials);
  return credentials;
}
