import { createHash } from "node:crypto";
import type { SavedModel } from "../saved-model.js";

/** JSON with sorted keys, so that a tool which reformats a file does not change its hash. */
function canonicalJson(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (Array.isArray(value)) {
    const isFlat = value.every((item) => typeof item === "number");
    return isFlat ? JSON.stringify(value) : `[${value.map(canonicalJson).join(",")}]`;
  }
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item)}`).join(",")}}`;
}

/** The first 64 bits of the SHA-256 of a JSON value. */
export function hashOf(value: unknown): string {
  return createHash("sha256").update(canonicalJson(value)).digest("hex").slice(0, 16);
}

export const checksumOf = ({ id, effects }: Pick<SavedModel, "id" | "effects">): string =>
  hashOf([id, effects]);

/**
 * Gives the model the `id` and `checksum` of its content. The id leaves the effects out, because a replay forecasts
 * with a model while its effects are still being estimated.
 */
export function identified(model: Omit<SavedModel, "id" | "checksum">): SavedModel {
  const id = hashOf({ ...model, id: undefined, checksum: undefined, effects: undefined });
  return Object.assign({ format: model.format, id }, model, { id, checksum: checksumOf({ ...model, id }) });
}
