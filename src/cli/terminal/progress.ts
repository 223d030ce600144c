const REDRAW_MS = 100;
const BAR_WIDTH = 24;

export interface ProgressBar {
  /** `total` replaces the one given at the start. */
  update(done: number, total?: number): void;
  stop(): void;
}

/** Draws on standard error, only at a terminal, and only once the work has proved long. */
export function startProgress(label: string, total?: number): ProgressBar {
  let drawnAt = performance.now() + 2 * REDRAW_MS;
  let drawn = false;
  return {
    update(done: number, outOf = total): void {
      if (!process.stderr.isTTY || performance.now() < drawnAt + REDRAW_MS) return;
      drawnAt = performance.now();
      drawn = true;
      const line = `${label} ${outOf ? bar(Math.min(done / outOf, 1)) : done}`;
      process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    },
    stop(): void {
      if (drawn) process.stderr.write("\r\x1b[K");
      drawn = false;
    },
  };
}

function bar(share: number): string {
  return `${"█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░")} ${Math.floor(share * 100)}%`;
}
