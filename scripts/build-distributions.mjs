// @stdlib's two functions are over 200 packages, which take a process 0.3 s to load. As one file they do not.
import { readFileSync } from "node:fs";
import { buildSync } from "esbuild";

const read = (name) => readFileSync(`node_modules/@stdlib/stats-base-dists-t-cdf/${name}`, "utf8");

buildSync({
  entryPoints: ["src/estimator/inference/student.ts"],
  outfile: "dist/estimator/inference/student.js",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  legalComments: "eof",
  banner: { js: `/*! Includes parts of stdlib.\n${read("NOTICE")}\n${read("LICENSE")}*/` },
});
