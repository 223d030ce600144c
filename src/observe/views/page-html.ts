import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { StatusView } from "../page/parts/view.js";

/** The build bundles `page/` into this folder, which the path reaches from `src` and `dist` alike. */
const BUNDLE = new URL("../../../dist/observe/bundle/", import.meta.url);

let assets: Promise<[script: string, style: string]> | undefined;

const readAsset = (name: string): Promise<string> => readFile(new URL(name, BUNDLE), "utf8");
const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** The whole page in one document, with the policy that lets nothing run but its own script and style. */
export async function pageHtml(view: StatusView): Promise<{ html: string; policy: string }> {
  assets ??= Promise.all([readAsset("main.js"), readAsset("style.css")]);
  const [script, style] = await assets;
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    `connect-src ${view.live ? "'self'" : "'none'"}`,
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  // With no `<` left, no name can close the element that holds it.
  const data = JSON.stringify(view).replaceAll("<", "\\u003c");
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>sprime</title>
<style>${style}</style>
</head>
<body>
<noscript>This page draws its plots with JavaScript.</noscript>
<script type="application/json" id="view">${data}</script>
<script>${script}</script>
</body>
</html>
`;
  return { html, policy };
}
