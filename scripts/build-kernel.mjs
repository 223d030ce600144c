import { mkdirSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const sources = [
  "scripts/build-kernel.mjs",
  ...readdirSync("assembly", { recursive: true }).map((name) => `assembly/${name}`),
];

async function build(target, entries, ownFlags) {
  if (sources.every((source) => changedAt(source) < changedAt(target))) return;
  // The compiler would let one entry's export hide another's of the same name.
  const names = entries.flatMap(
    (entry) => readFileSync(entry, "utf8").match(/(?<=^export {[^}]*)\w+/gm) ?? [],
  );
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice) throw new Error(`The kernel exports ${twice} twice`);
  const { default: asc } = await import("assemblyscript/asc");
  const { default: binaryen } = await import("assemblyscript/binaryen");
  // A call spills every vector register, and V8 does not inline WebAssembly on Node 20.
  binaryen.setAlwaysInlineMaxSize(150);
  // Renamed into place, so that a running process never reads half a file.
  const draft = `${target}.${process.pid}.wasm`;
  mkdirSync(dirname(target), { recursive: true });
  // Warning 112 is of vectors crossing to JavaScript, which none of the exports has.
  const flags = `-O3 --noAssert --runtime stub --use abort= --disableWarning 112 ${ownFlags}`;
  const { error } = await asc.main([...entries, "--outFile", draft, ...flags.split(/\s+/)], {
    stderr: process.stderr,
  });
  if (error) throw error;
  renameSync(draft, target);
}

await build(
  "dist/estimator/native/kernel.wasm",
  ["", "inference/", "tables/", "window/"].map((folder) => `assembly/${folder}index.ts`),
  "--enable simd,threads --importMemory --sharedMemory --initialMemory 2 --maximumMemory 32768",
);
await build("dist/kafka/batches/checksum.wasm", ["assembly/checksum.ts"], "--enable simd --initialMemory 2");
