export const REPORT_STYLE = `
:root { color-scheme: light dark; --page: #fff; --text: #1b232c; --muted: #5b6672; --line: #e1e5ea;
  --ink: #1d4f91; --warn: #8a5000; --warn-page: #fff4e0; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #14191f; --text: #e5eaf0; --muted: #97a2ae; --line: #2b343e;
    --ink: #8ab8f5; --warn: #efb040; --warn-page: #33270f; }
}
* { box-sizing: border-box; }
body { max-width: 84rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--text);
  font: 15px/1.45 system-ui, sans-serif; }
h1, p, li, tbody th, dd { overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin: 0 0 .5rem; }
h2 { font-size: 1.05rem; margin: 1.75rem 0 .4rem; }
p, ul, dl { margin: .2rem 0; }
ul { padding-left: 1.2rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; }
dd { margin: 0; }
dt, small, thead, .caption { color: var(--muted); }
.alert { margin: 1rem 0; padding: .6rem .8rem; border-left: 4px solid var(--warn); background: var(--warn-page); }
tbody small { display: inline-block; }
.mark { color: var(--warn); font-weight: 600; white-space: nowrap; }
table { width: 100%; margin-top: .5rem; border-collapse: collapse; font-variant-numeric: tabular-nums; }
tr { border-bottom: 1px solid var(--line); break-inside: avoid; }
th, td { padding: .25rem .45rem; font-weight: 400; text-align: right; white-space: nowrap; }
th:first-child { text-align: left; white-space: normal; }
thead th { position: sticky; top: 0; z-index: 1; background: var(--page); font-size: .85rem; vertical-align: bottom; }
.effect { font-weight: 600; }
.plot { position: relative; width: 24%; min-width: 12rem; text-align: center; white-space: normal; }
th.plot { padding: .25rem 0 0; }
td.plot > svg { position: absolute; inset: 0; width: 100%; height: 100%; }
svg { overflow: visible; fill: var(--ink); }
.axis { display: block; width: 100%; height: 20px; fill: var(--muted); text-anchor: middle; }
.grid { stroke: var(--line); }
.none { stroke: var(--muted); }
.interval { stroke: var(--ink); stroke-width: 2; }
.mostly-imputed { --ink: var(--warn); }
.unsure circle { fill: var(--page); stroke: var(--ink); stroke-width: 2; }
@media print { body { padding: 0; font-size: 9pt; } .plot { min-width: 8rem; } }
@media screen and (max-width: 68rem) {
  table, tbody { display: block; }
  thead { display: block; position: sticky; top: 0; z-index: 1; }
  thead tr, thead th.plot { display: block; width: 100%; }
  thead th { display: none; }
  tbody tr { display: grid; grid-template-columns: 1fr 1.7fr .9fr .9fr; padding: .4rem 0; }
  tbody th, tbody td { padding: .1rem .4rem .1rem 0; text-align: left; white-space: normal; }
  tbody th, td.plot { grid-column: 1 / -1; }
  tbody th { font-weight: 600; }
  tbody small { font-weight: 400; }
  td.plot { width: 100%; height: 1.5rem; }
  td[data-label]::before { content: attr(data-label); display: block; color: var(--muted); font-size: .75rem;
    font-weight: 400; }
}
`;
