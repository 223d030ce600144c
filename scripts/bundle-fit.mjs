// `sprime fit` is often over in a second, and finding and compiling its 200 modules would take a third of that.
// So they become one script, with its bytecode, which src/cli/fit.ts runs.
// What it reaches imports zod with `* as z`, which lets the unused four fifths of zod be left out.
import { readFileSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, relative, resolve, sep } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build } from "esbuild";
import { stampBytecode } from "../dist/cli/bytecode.js";

const TARGET = "dist/cli/fit-bundle";
/** src/cli/fit.ts hands these in. */
const SHARED = ["errors.js", "facts/dead-letter.js", "estimator/native/kernel.js"].map((path) =>
  resolve("src", path),
);
const INCLUDED = /^zod(\/|$)/;

const asIfUnbundled = {
  name: "as-if-unbundled",
  setup(bundler) {
    bundler.onResolve({ filter: /\.js$/ }, ({ path, resolveDir }) =>
      SHARED.includes(resolve(resolveDir, path)) ? { path: basename(path), external: true } : undefined,
    );
    // The built file holds its imports, and their notice.
    bundler.onResolve({ filter: /\/student\.js$/ }, () => ({
      path: resolve("dist/estimator/inference/student.js"),
    }));
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === "entry-point" || INCLUDED.test(path) ? undefined : { external: true },
    );
    // A module finds the kernel, its workers and what it imports late from its own place in dist.
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const place = `../${relative("src", path).replaceAll(sep, "/").replace(/ts$/, "js")}`;
      const contents = (await readFile(path, "utf8"))
        .replace(/\bimport\(("[^"]+")\)/g, "importLate(new URL($1, import.meta.url).href)")
        .replaceAll("import.meta.url", `new URL("${place}", bundleUrl).href`);
      return { contents, loader: "ts" };
    });
  },
};

const licence = readFileSync("node_modules/zod/LICENSE", "utf8");
await build({
  entryPoints: ["src/cli/fit/command.ts"],
  outfile: `${TARGET}.js`,
  bundle: true,
  // This also writes constants into the loops that use them, where a bundle would read them from variables.
  minifySyntax: true,
  minifyWhitespace: true,
  format: "cjs",
  platform: "node",
  target: "node20.12",
  plugins: [asIfUnbundled],
  banner: {
    js: `/*! Includes zod.\n${licence}*/\n(function (bundleUrl, require, importLate) { "use strict"; const module = {};`,
  },
  footer: { js: "return module.exports; })" },
});

// V8 would leave each function until its first call. It takes bytecode only under the flags that it was saved with.
setFlagsFromString("--no-lazy");
const script = new Script(readFileSync(`${TARGET}.js`, "utf8"));
setFlagsFromString("--lazy");
writeFileSync(`${TARGET}.bytecode`, stampBytecode(script.createCachedData()));
