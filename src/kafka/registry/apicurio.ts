/** Apicurio's own serializers name a schema by ids that only Apicurio's own API can look up. */
import { isObject } from "../../formats/json.js";
import type { Registered } from "./references.js";

const CONFLUENT_API = /\/apis\/ccompat\/v\d+$/;
const AVRO_TYPES = ["record", "enum", "fixed", "string", "bytes"];

/** The URL of Apicurio's own API, given that of its Confluent API. Null for any other registry. */
export const apicurioApiOf = (url: string): string | null =>
  CONFLUENT_API.test(url) ? url.replace(CONFLUENT_API, "/apis/registry/v2") : null;

/** Apicurio's API gives a schema's bare text, so the text must tell its type. */
export function registeredFromText(schema: string): Registered {
  let parsed: unknown;
  try {
    parsed = JSON.parse(schema);
  } catch {
    return { schema, schemaType: "PROTOBUF" };
  }
  const isAvro = !isObject(parsed) || (!("$schema" in parsed) && AVRO_TYPES.includes(parsed.type as string));
  return { schema, schemaType: isAvro ? "AVRO" : "JSON" };
}
