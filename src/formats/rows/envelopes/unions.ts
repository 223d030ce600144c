import { isObject } from "../../json.js";

/** Avro's JSON encoding names a union's branch by its type; MongoDB's tags start with `$`. */
const BRANCH = /^(?:null|boolean|int|long|float|double|string|map|array|\$\w+|[A-Z]\w*|[\w-]+(?:\.[\w-]+)+)$/;

/** The value inside a wrapper such as `{"double": 1.2}`; anything else as it is. */
export function unwrapUnion(value: unknown): unknown {
  if (!isObject(value)) return value;
  const keys = Object.keys(value);
  return keys.length === 1 && BRANCH.test(keys[0]!) ? value[keys[0]!] : value;
}
