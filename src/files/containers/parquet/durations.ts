/** Arrow, pandas and Spark store a duration as a bare whole number, and note its unit in the file's metadata. */
import type { FileMetaData } from "hyparquet";

const TICKS_A_DAY = { s: 86_400, ms: 86_400e3, us: 86_400e6, ns: 86_400e9 };
/** From Arrow's Schema.fbs and Message.fbs: the slots of the fields that are read, and the codes of types and units. */
const SLOTS = { header: 2, fields: 1, name: 0, typeCode: 2, type: 3, children: 5, unit: 0 };
const ARROW_DURATION = 18;
const ARROW_UNITS = [TICKS_A_DAY.s, TICKS_A_DAY.ms, TICKS_A_DAY.us, TICKS_A_DAY.ns];
const ARROW_CONTINUATION = -1;

type Duration = [column: string, ticksADay: number];

/** Reads the schema message of Arrow's IPC format, which is a FlatBuffer. */
function arrowDurations(base64: string): Duration[] {
  const bytes = Buffer.from(base64, "base64");
  const follow = (at: number): number => at + bytes.readUInt32LE(at);
  const slotAt = (table: number, slot: number): number | null => {
    const vtable = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * slot < bytes.readUInt16LE(vtable) ? bytes.readUInt16LE(vtable + 4 + 2 * slot) : 0;
    return offset === 0 ? null : table + offset;
  };
  const child = (table: number, slot: number): number => follow(slotAt(table, slot)!);
  const found: Duration[] = [];
  // The count of fields is bounded, since a damaged schema could refer to its fields in a loop.
  let fieldsLeft = bytes.length;
  const visit = (list: number, prefix: string): void => {
    for (let k = 0; k < bytes.readUInt32LE(list) && fieldsLeft-- > 0; k++) {
      const field = follow(list + 4 + 4 * k);
      const text = child(field, SLOTS.name);
      const name = prefix + bytes.toString("utf8", text + 4, text + 4 + bytes.readUInt32LE(text));
      if (bytes[slotAt(field, SLOTS.typeCode)!] === ARROW_DURATION) {
        const unit = slotAt(child(field, SLOTS.type), SLOTS.unit);
        found.push([name, unit === null ? TICKS_A_DAY.ms : ARROW_UNITS[bytes.readInt16LE(unit)]!]);
      } else if (slotAt(field, SLOTS.children) !== null) visit(child(field, SLOTS.children), `${name}.`);
    }
  };
  const message = follow(bytes.readInt32LE(0) === ARROW_CONTINUATION ? 8 : 4);
  visit(child(child(message, SLOTS.header), SLOTS.fields), "");
  return found;
}

/** fastparquet gives a timedelta the type of a time of day in microseconds, and writes no Arrow schema. */
function pandasDurations(json: string, { schema }: FileMetaData): Duration[] {
  const { columns }: { columns: { name: string; numpy_type?: string }[] } = JSON.parse(json);
  return columns
    .filter(({ numpy_type: type }) => type?.startsWith("timedelta64"))
    .filter(({ name }) => schema.some((one) => one.name === name && one.converted_type === "TIME_MICROS"))
    .map(({ name }) => [name, TICKS_A_DAY.us]);
}

/** Spark stores an interval of days to seconds in microseconds. */
function sparkDurations(json: string): Duration[] {
  const { fields }: { fields: { name: string; type: unknown }[] } = JSON.parse(json);
  return fields
    .filter(({ type }) => /^interval (?:day|hour|minute|second)/.test(String(type)))
    .map(({ name }) => [name, TICKS_A_DAY.us]);
}

const READERS = new Map<string, (value: string, metadata: FileMetaData) => Duration[]>([
  ["ARROW:schema", arrowDurations],
  ["pandas", pandasDurations],
  ["org.apache.spark.sql.parquet.row.metadata", sparkDurations],
]);

/** Maps each column of durations to how many of its units make a day. Unreadable metadata is skipped. */
export function findDurations(metadata: FileMetaData): Map<string, number> {
  return new Map(
    (metadata.key_value_metadata ?? []).flatMap(({ key, value = "" }) => {
      try {
        return READERS.get(key)?.(value, metadata) ?? [];
      } catch {
        return [];
      }
    }),
  );
}
