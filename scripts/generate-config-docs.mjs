// Writes the JSON Schemas and the manual's table of keys from the declarations in src/config and src/model.
import { readFileSync, writeFileSync } from "node:fs";
import { toJSONSchema } from "zod";
import { alternatives, configJsonSchema } from "../dist/config/parsing/schema-problems.js";
import { savedModelSchema } from "../dist/model/file/schema.js";

const PAGE = "docs/configuration.md";
const MARKER = "<!-- Generated from here on by `npm run docs`. -->\n";
const TYPE_NAMES = { string: "text", integer: "whole number", number: "number", boolean: "boolean" };

const code = (value) => `\`${typeof value === "string" ? value : JSON.stringify(value)}\``;

function typeOf(schema) {
  const options = alternatives(schema).filter((option) => !option.anyOf && !option.oneOf);
  const isDuration = options.some(({ pattern }) => pattern?.includes("smhdw"));
  const names = options.flatMap((option) => {
    if (option.pattern?.includes("smhdw")) return "duration";
    const values = option.enum ?? (option.const === undefined ? null : [option.const]);
    if (values) return isDuration && values[0] === 0 ? [] : values.map(code);
    return option.type === "array" ? "list" : (TYPE_NAMES[option.type] ?? []);
  });
  return [...new Set(names)].join(", ");
}

function withDefault(type, fallback, isRequired) {
  if (fallback === null) return isRequired ? `${type} (required)`.trim() : type;
  return type.includes(fallback) ? type.replace(fallback, `**${fallback}**`) : `${type} (**${fallback}**)`;
}

/** By key, the schemas that it has in each alternative of its parent. */
function childrenOf(schemas) {
  const children = new Map();
  for (const option of schemas.flatMap(alternatives)) {
    for (const [key, child] of Object.entries(option.properties ?? {})) {
      const known = children.get(key) ?? { schemas: [], required: option.required?.includes(key) };
      children.set(key, { ...known, schemas: [...known.schemas, child] });
    }
  }
  return children;
}

/** The schema of a list's items or a map's values, where those have keys of their own. */
function elementOf(schema) {
  const element = schema.items ?? schema.additionalProperties;
  return childrenOf([element]).size > 0 ? element : null;
}

function rows(schemas, prefix) {
  return [...childrenOf(schemas)].flatMap(([key, { schemas: own, required }]) => {
    const [first] = own;
    const hasDefault = first.default !== undefined && !["{}", "[]"].includes(JSON.stringify(first.default));
    const takes = withDefault(typeOf({ anyOf: own }), hasDefault ? code(first.default) : null, required);
    const row = `| \`${prefix}${key}\` | ${takes} | ${first.description ?? ""} |`;
    if (schemas[0] === schema && SECTIONS.includes(key)) return row;
    const element = elementOf(first);
    return [row, ...(element ? rows([element], `${prefix}${key}.NAME.`) : rows(own, `${prefix}${key}.`))];
  });
}

const schema = { title: "sprime configuration", ...configJsonSchema() };
const SECTIONS = ["sources", "variables", "cohorts", "kafka"];
const table = (title, of) =>
  [`## ${title}\n`, "| Key | Takes | Meaning |", "| --- | --- | --- |", ...rows([of], ""), ""].join("\n");
const sections = SECTIONS.map((key) => {
  const element = elementOf(schema.properties[key]);
  return table(element ? `Each of \`${key}\`` : `\`${key}\``, element ?? schema.properties[key]);
});

const files = {
  "schemas/config.schema.json": `${JSON.stringify(schema, null, 2)}\n`,
  "schemas/model.schema.json": `${JSON.stringify(toJSONSchema(savedModelSchema), null, 2)}\n`,
  [PAGE]: `${readFileSync(PAGE, "utf8").split(MARKER)[0]}${MARKER}\n${[table("Top level", schema), ...sections].join("\n")}`,
};
for (const [path, text] of Object.entries(files)) {
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) throw new Error(`${path} is out of date: run npm run docs`);
}
