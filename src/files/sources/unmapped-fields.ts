import type { SourceConfig } from "../../config/sections/source-schema.js";
import { Unusable } from "../../facts/dead-letter.js";
import { foldName } from "../../formats/names.js";
import { flattenRow } from "../../formats/rows/flatten.js";
import type { Entry, OpenFile } from "../entry.js";

const SAMPLED_MESSAGES = 50;

/**
 * The fields that matter even when unmapped: without them, a value in another unit or a cancelled result
 * passes unnoticed.
 */
const IMPORTANT_FIELDS = [
  { field: "unit", pattern: /^(?:result|value)?(?:units?|uom)$/, effect: "no value is converted" },
  { field: "status", pattern: /^(?:result|observation|obs)?status$/, effect: "every result counts as final" },
] as const;

/** The field names of the first JSON or Avro messages, which stand in for a header. */
function fieldNamesIn(batch: readonly Entry[]): string[] {
  return batch.slice(0, SAMPLED_MESSAGES).flatMap((entry) => {
    try {
      return entry.kind === "data" ? [...flattenRow(entry.data).keys()] : [];
    } catch (error) {
      if (error instanceof Unusable) return [];
      throw error;
    }
  });
}

const lastStep = (path: string): string => foldName(path.split(".").at(-1)!);

/** Notices of the names in a file of results that its source should probably map. */
function unmappedFields(path: string, names: readonly string[], { fields }: SourceConfig): string[] {
  const mapped = { unit: fields.unit ?? "unit", status: fields.status };
  return IMPORTANT_FIELDS.flatMap(({ field, pattern, effect }) => {
    const wanted = mapped[field];
    if (wanted !== undefined && names.some((name) => lastStep(name) === lastStep(wanted))) return [];
    const likely = names.find((name) => pattern.test(foldName(name)));
    return likely
      ? `${path} has a field "${likely}" that is not read, so ${effect}. Map it as fields.${field}`
      : [];
  });
}

export async function* withUnmappedFieldNotices(
  batches: AsyncIterable<Entry[]>,
  file: OpenFile,
  source: SourceConfig,
  onNotice: (notice: string) => void,
): AsyncGenerator<Entry[], void> {
  let isFirst = true;
  for await (const batch of batches) {
    if (isFirst && batch.length > 0) {
      const names = file.kind === "table" ? file.columns : fieldNamesIn(batch);
      for (const notice of unmappedFields(file.path, names, source)) onNotice(notice);
      isFirst = false;
    }
    yield batch;
  }
}
