// `sprime fit` is often over in a second, and finding its 200 modules would take a good part of that.
// What it reaches imports zod with `* as z`, which lets the unused four fifths of zod be left out.
// This runs after tsc, and replaces dist/cli/fit.js.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { relative, sep } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/cli";
const INCLUDED = /^zod(\/|$)/;
const licence = readFileSync("node_modules/zod/LICENSE", "utf8");

const asIfUnbundled = {
  name: "as-if-unbundled",
  setup(bundler) {
    // main.js tells errors apart by their class, so there must be one copy of it.
    bundler.onResolve({ filter: /\/errors\.js$/ }, ({ importer }) =>
      importer.includes("node_modules") ? undefined : { path: "../errors.js", external: true },
    );
    // Its imports are not installed with the package, and the built file holds them.
    bundler.onResolve({ filter: /\/student\.js$/ }, () => ({
      path: "../estimator/effects/student.js",
      external: true,
    }));
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === "entry-point" || INCLUDED.test(path) ? undefined : { external: true },
    );
    // A module finds the kernel and its workers from its own place in dist.
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const place = `../${relative("src", path).replaceAll(sep, "/").replace(/ts$/, "js")}`;
      const url = `new URL("${place}", import.meta.url).href`;
      return { contents: (await readFile(path, "utf8")).replaceAll("import.meta.url", url), loader: "ts" };
    });
  },
};

for (const name of readdirSync(FOLDER)) if (name.startsWith("fit-part-")) rmSync(`${FOLDER}/${name}`);
await build({
  entryPoints: ["src/cli/fit.ts"],
  outdir: FOLDER,
  chunkNames: "fit-part-[hash]",
  bundle: true,
  splitting: true,
  // This also writes constants into the loops that use them, where a bundle would read them from variables.
  minifySyntax: true,
  minifyWhitespace: true,
  format: "esm",
  platform: "node",
  target: "node20.12",
  plugins: [asIfUnbundled],
  banner: { js: `/*! May include zod.\n${licence}*/` },
});
