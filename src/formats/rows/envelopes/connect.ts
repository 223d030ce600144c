import { isObject, parseJson } from "../../json.js";
import { logicalTypeReader } from "./logical-types.js";

function applySchema(schema: unknown, value: unknown): unknown {
  if (!isObject(schema) || value === null) return value;
  const meaning = logicalTypeReader(
    schema.name,
    isObject(schema.parameters) ? schema.parameters.scale : undefined,
  );
  if (meaning) return meaning(value);
  if (Array.isArray(value)) return value.map((item) => applySchema(schema.items, item));
  if (!isObject(value)) return value;
  const fields = Array.isArray(schema.fields) ? schema.fields.filter(isObject) : [];
  const schemas = new Map(fields.map((field) => [field.field, field]));
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, applySchema(schemas.get(key) ?? schema.values, child)]),
  );
}

/** Parses a document that a connector has passed on as one string. */
export function parseEmbedded(value: unknown): unknown {
  return typeof value === "string" && value.startsWith("{") ? parseJson(value) : value;
}

/** Opens Kafka Connect's `schema` and `payload`, with its logical types read. Anything else comes back as it is. */
export function openConnect(message: unknown): unknown {
  if (!isObject(message) || message.payload === undefined) return message;
  const isEnvelope = Object.keys(message).every((key) => key === "schema" || key === "payload");
  return isEnvelope ? parseEmbedded(applySchema(message.schema, message.payload)) : message;
}
