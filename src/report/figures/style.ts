/**
 * The look of every figure, on the page and in its own file. It has plain colours and simple selectors, so that
 * office programs draw the files too. Nothing rests on a CSS background, which a browser leaves out in print.
 */
export const FIGURE_STYLE = `
text{font:11px Inter,system-ui,Arial,sans-serif;fill:#56616d}
.title{font-size:12px;font-weight:600;fill:#1b232c}
.paper{fill:#fff}
.grid{stroke:#e1e5ea}
.rule{stroke:#56616d}
.guide{fill:none;stroke:#56616d;stroke-dasharray:4 4}
.line{fill:none;stroke:#0a67a3;stroke-width:2;stroke-linejoin:round}
.second{fill:none;stroke:#b26a00;stroke-width:2;stroke-dasharray:2 3}
.whisker{fill:none;stroke:#0a67a3;stroke-width:1.5}
.point{fill:#0a67a3;stroke:#0a67a3;stroke-width:1.5}
.hollow{fill:#fff;stroke:#0a67a3;stroke-width:1.5}
.chosen{fill:#b26a00;stroke:#b26a00;stroke-width:4}
.band{fill:#0a67a3;fill-opacity:.16}
.trouble{fill:#c0262d;fill-opacity:.1}
.change{fill:none;stroke:#7a4fb5;stroke-dasharray:6 2}
`;
