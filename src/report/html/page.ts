import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { FIGURE_STYLE } from "../figures/style.js";
import type { Tone } from "./blocks.js";
import { type Attachment, html, Markup, type MarkupContent } from "./markup.js";

/** The build bundles `browser/` into this folder, which the path reaches from `src` and `dist` alike. */
const BUNDLE = new URL("../../../dist/report/bundle/", import.meta.url);
const CAVEAT =
  "Effects are associations, and an imputed value is no measurement to treat a patient by. Times are UTC.";

/** The command that made a page. A page of `run` is live, and only it has a script. */
export type ReportMaker = "run" | "replay" | "fit" | "validate";

export interface PageContent {
  readonly maker: ReportMaker;
  readonly title: string;
  readonly state: { readonly text: string; readonly tone: Tone };
  /** Short totals for the page's head. */
  readonly totals: readonly string[];
  readonly main: MarkupContent;
}

/** One document that needs no network, with its figures and tables. */
export interface Report {
  readonly maker: ReportMaker;
  readonly html: string;
  /** Lets nothing run but the page's own script and style. */
  readonly policy: string;
  readonly attachments: readonly Attachment[];
}

const readAsset = (name: string): string => readFileSync(new URL(name, BUNDLE), "utf8");
const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** What a live page replaces as the node's figures change. */
export function pageBody({ title, state, totals, main }: PageContent): Markup {
  return html`<header class="top"><h1><span class="brand">sprime</span> ${title !== "sprime" && title}</h1>
<span class="state ${state.tone}" role="status">${state.text}</span>
<ul class="totals">${totals.map((total) => html`<li>${total}</li>`)}</ul></header>
<main>${main}</main>
<footer class="note">${CAVEAT}</footer>`;
}

export function reportOf(content: PageContent): Report {
  const { maker, title } = content;
  const style = FIGURE_STYLE + readAsset("style.css");
  const script = maker === "run" ? readAsset("live.js") : null;
  const policy = [
    "default-src 'none'",
    ...(script ? [`script-src ${hashOf(script)}`, "connect-src 'self'"] : []),
    `style-src ${hashOf(style)}`,
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  const { text, attachments } = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="sprime ${maker}">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · sprime</title>
<style>${new Markup(style)}</style>
</head>
<body>
<div id="page">${pageBody(content)}</div>
${script && html`<script>${new Markup(script)}</script>`}
</body>
</html>
`;
  return { maker, html: text, policy, attachments };
}
