// The status page is one document, so its modules and uPlot become one script and one style sheet.
import { readFileSync } from "node:fs";
import { buildSync } from "esbuild";

const licence = readFileSync(new URL(import.meta.resolve("uplot/LICENSE")), "utf8");

buildSync({
  entryPoints: ["src/observe/page/main.ts", "src/observe/page/style.css"],
  outdir: "dist/observe/bundle",
  bundle: true,
  minify: true,
  target: "es2022",
  banner: { js: `/*! Includes uPlot.\n${licence.replaceAll("\r", "")}*/` },
});
