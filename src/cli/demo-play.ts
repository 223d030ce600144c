import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { SprimeError } from "../errors.js";
import type { NodeMonitor } from "../observe/node-monitor.js";
import type { StatusServer } from "../observe/server.js";
import { STORY } from "../simulate/hospital-biomarkers.js";
import { DemoPipeline } from "./demo-pipeline.js";
import { truthTable } from "./demo-table.js";
import { startProgress } from "./progress.js";

const VIEWED_DAY_MS = 333;
/** Played at once, so that the page opens on a model. */
const SKIPPED_DAYS = 15;

const { shift, outage } = STORY;
const NEWS = new Map<number, string>([
  [shift.fromDay, `the true effect of ${shift.biomarker} rises to ${shift.effect}.`],
  [outage.fromDay, `the lab's ${outage.panel} feed drops out.`],
  [outage.toDay, `the ${outage.panel} feed is back.`],
]);

const say = (line: string): void => void process.stderr.write(`${line}\n`);

export async function playAtOnce(out: string | undefined): Promise<void> {
  const pipeline = new DemoPipeline(out);
  for (let day = 1; day <= STORY.days; day++) {
    await pipeline.playUntil(day);
    tellNews(day);
  }
  await conclude(pipeline, out);
}

/** Serves the status page while the days go by, and afterwards until `stopped`. */
export async function playForViewer(out: string | undefined, stopped: AbortSignal): Promise<void> {
  const pipeline = new DemoPipeline(out);
  const server = await serveOnAnyPort(pipeline.monitor);
  try {
    say(`A simulated hospital is running. Watch it at ${server.url}`);
    const progress = startProgress(`${STORY.days} days`, STORY.days);
    for (let day = SKIPPED_DAYS; day <= STORY.days && !stopped.aborted; day++) {
      await Promise.all([sleep(VIEWED_DAY_MS), pipeline.playUntil(day)]);
      if (NEWS.has(day)) progress.stop();
      tellNews(day);
      progress.update(day);
    }
    progress.stop();
    await conclude(pipeline, out);
    if (stopped.aborted) return;
    say(`The page stays at ${server.url} until you press Ctrl-C.`);
    await once(stopped, "abort");
  } finally {
    await server.close();
  }
}

async function serveOnAnyPort(monitor: NodeMonitor): Promise<StatusServer> {
  const { serve } = await import("../observe/server.js");
  const { http } = monitor.config;
  return serve(monitor, http).catch((error) => {
    if (error instanceof SprimeError) return serve(monitor, { ...http, port: 0 });
    throw error;
  });
}

function tellNews(day: number): void {
  if (NEWS.has(day)) say(`Day ${day}: ${NEWS.get(day)}`);
}

async function conclude(pipeline: DemoPipeline, out: string | undefined): Promise<void> {
  const update = await pipeline.finish();
  const { messages, deadLetters } = pipeline.monitor.tally;
  say(`Read ${messages.total} lab results. Dead letters: ${deadLetters.total}.`);
  if (out !== undefined) say(`The outputs and report.html are in ${out}`);
  if (update) process.stdout.write(truthTable(update));
}
