import { setTimeout as sleep } from "node:timers/promises";

/** After a rendering, the next waits as long as that one took, so that renderings leave time for other work. */
const LONGEST_WAIT_MS = 2000;

/**
 * Lets many callers share one costly rendering. Each gets the first that starts after its call, so none is given
 * stale figures, and however many call at once there are at most two renderings.
 */
export function sharedRendering<Result>(render: () => Promise<Result>): () => Promise<Result> {
  let next: Promise<Result> | null = null;
  let previous: Promise<unknown> = Promise.resolve();
  let notBefore = 0;

  async function renderAfter(earlier: Promise<unknown>): Promise<Result> {
    await earlier;
    await sleep(Math.max(notBefore - performance.now(), 0));
    next = null;
    const started = performance.now();
    try {
      return await render();
    } finally {
      const ended = performance.now();
      notBefore = ended + Math.min(ended - started, LONGEST_WAIT_MS);
    }
  }

  return () => {
    if (!next) {
      next = renderAfter(previous);
      previous = next.catch(() => {});
    }
    return next;
  };
}
