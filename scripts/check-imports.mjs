// Holds the layers of src/ to one direction, and each type's name to one meaning. Biome finds cycles within a layer.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

/** A part may import its own files and those of any later row. */
const LAYERS = [
  ["cli", "index"],
  ["draft", "library"],
  ["tables"],
  ["kafka", "files"],
  ["observe"],
  ["report"],
  ["formats", "simulate"],
  ["core"],
  ["facts"],
  ["config"],
  ["estimator", "validation"],
  ["model"],
  ["errors", "limits", "plural"],
];
/** A record travels down these folders of the core, so each imports only from those before it. */
const STEPS = ["patients", "episodes", "outcomes", "windows", "training", "serving", "cohort"];
const PURE = ["core", "formats"];
const INPUT_OUTPUT = /^node:(fs|net|http|https|tls|child_process|worker_threads)\b/;

const root = process.argv[2] ?? "src";
const partOf = (path) => path.split(sep)[0].replace(/\.[jt]s$/, "");
const layerOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));
const stepOf = (path) => (partOf(path) === "core" ? STEPS.indexOf(path.split(sep)[1]) : -1);
const typeHomes = new Map();

function* faultsOf(file) {
  const source = readFileSync(join(root, file), "utf8");
  for (const [, name] of source.matchAll(/^(?:export )?(?:abstract )?(?:class|interface|type) (\w+)/gm)) {
    if (typeHomes.has(name)) yield `${name} is also a type in ${typeHomes.get(name)}`;
    typeHomes.set(name, file);
  }
  const part = partOf(file);
  if (layerOf(part) < 0) yield `${part} has no layer in scripts/check-imports.mjs`;
  const imports = /\b(?:from|import|require)\s*\(?\s*"([^"\s]+)"/g;
  for (const [, target] of source.matchAll(imports)) {
    if (/^kafkajs(\/|$)/.test(target) && part !== "kafka") yield "only kafka/ may import kafkajs";
    if (INPUT_OUTPUT.test(target) && PURE.includes(part)) yield `${part}/ does no I/O, and imports ${target}`;
    if (!target.startsWith(".")) continue;
    const imported = relative(root, join(root, dirname(file), target));
    const other = partOf(imported);
    if (stepOf(file) >= 0 && stepOf(imported) > stepOf(file))
      yield `core/${STEPS[stepOf(file)]} may not import ${imported}`;
    if (other !== part && other !== ".." && layerOf(other) <= layerOf(part))
      yield `${part} may not import ${other}`;
  }
}

for (const file of readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".ts"))) {
  for (const fault of faultsOf(file)) {
    console.error(`${join(root, file)}: ${fault}`);
    process.exitCode = 1;
  }
}
