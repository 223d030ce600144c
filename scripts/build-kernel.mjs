import { mkdirSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";

const TARGET = "dist/estimator/native/kernel.wasm";
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const ENTRIES = ["", "effects/", "tables/", "window/"].map((folder) => `assembly/${folder}index.ts`);
const sources = [
  "scripts/build-kernel.mjs",
  ...readdirSync("assembly", { recursive: true }).map((name) => `assembly/${name}`),
];

if (sources.some((source) => changedAt(source) >= changedAt(TARGET))) {
  // The compiler would let one entry's export hide another's of the same name.
  const names = ENTRIES.flatMap((entry) => readFileSync(entry, "utf8").match(/\w+(?=,|\s+})/g));
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice) throw new Error(`The kernel exports ${twice} twice`);
  const { default: asc } = await import("assemblyscript/asc");
  const { default: binaryen } = await import("assemblyscript/binaryen");
  // A call spills every vector register, and V8 does not inline WebAssembly on Node 20.
  binaryen.setAlwaysInlineMaxSize(150);
  // Renamed into place, so that a running process never reads half a file.
  const draft = `${TARGET}.${process.pid}.wasm`;
  mkdirSync(dirname(TARGET), { recursive: true });
  // Warning 112 is of vectors crossing to JavaScript, which none of the exports has.
  const flags = `-O3 --noAssert --runtime stub --use abort= --enable simd,threads --disableWarning 112
    --importMemory --sharedMemory --initialMemory 2 --maximumMemory 32768`;
  const { error } = await asc.main([...ENTRIES, "--outFile", draft, ...flags.split(/\s+/)], {
    stderr: process.stderr,
  });
  if (error) throw error;
  renameSync(draft, TARGET);
}
