// A report is one document, so its style sheets become one, and the script of a node's page is compiled for a browser.
import { buildSync } from "esbuild";

buildSync({
  entryPoints: ["src/report/browser/live.ts", "src/report/browser/style.css"],
  outdir: "dist/report/bundle",
  bundle: true,
  minify: true,
  target: "es2022",
});
