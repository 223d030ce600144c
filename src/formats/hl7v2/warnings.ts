import type { Config } from "../../config/schema.js";
import { splitFields } from "../../config/split-fields.js";
import { isFieldPath } from "./field-path.js";

/** Warns of `splitBy` and encounter fields that are no HL7 path, and so can never be found. */
export function fieldWarnings(config: Config): string[] {
  return config.sources
    .filter(({ format }) => format === "hl7v2")
    .flatMap(({ topic, fields }) =>
      [
        ...splitFields(config).map((name) => new Map(Object.entries(fields.groups ?? {})).get(name) ?? name),
        fields.encounter,
      ]
        .filter((name) => name !== undefined && !isFieldPath(name))
        .map(
          (name) =>
            `sources: ${topic} is HL7 v2, which has no field ${name}; name one such as MSH-4 or PV1-19`,
        ),
    );
}
