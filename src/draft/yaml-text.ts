const PLAIN = /^[A-Za-z_][\w./-]*$/;
const KEYWORD = /^(?:true|false|null|yes|no|on|off|y|n)$/i;
/** Characters that YAML forbids or a terminal acts on, and the `${` that would read an environment variable. */
const UNSAFE = /[\p{C}\u2028\u2029]|\$(?=\{)/gu;

const escaped = (character: string): string => {
  const code = character.codePointAt(0)!;
  return code > 0xffff
    ? `\\U${code.toString(16).padStart(8, "0")}`
    : `\\u${code.toString(16).padStart(4, "0")}`;
};

export type YamlValue = string | number | boolean | readonly (string | number)[];

/** A value on one line. Text from a sample stays text, whatever it holds. */
export function yamlValue(value: YamlValue): string {
  if (typeof value === "object") return `[${value.map(yamlValue).join(", ")}]`;
  if (typeof value !== "string") return String(value);
  return PLAIN.test(value) && !KEYWORD.test(value) ? value : JSON.stringify(value).replace(UNSAFE, escaped);
}

export function yamlMap(keys: Readonly<Record<string, YamlValue>>): string {
  const pairs = Object.entries(keys).map(([key, value]) => `${yamlValue(key)}: ${yamlValue(value)}`);
  return pairs.length === 0 ? "{}" : `{ ${pairs.join(", ")} }`;
}

export const withComment = (line: string, comment: string | undefined): string =>
  comment ? `${line} # ${comment.replace(UNSAFE, " ")}` : line;
