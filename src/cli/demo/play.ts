import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { CoefficientUpdate } from "../../core/outputs.js";
import { SprimeError } from "../../errors.js";
import type { NodeMonitor } from "../../observe/node-monitor.js";
import type { StatusServer } from "../../observe/server.js";
import { STORY } from "../../simulate/hospital-biomarkers.js";
import { startProgress } from "../terminal/progress.js";
import { alertSummary } from "./alerts.js";
import { DemoPipeline } from "./pipeline.js";
import { truthTable } from "./table.js";

const VIEWED_DAY_MS = 400;
/** The first days are played at full speed, so that the page opens shortly before the first forecasts. */
const SKIPPED_DAYS = 40;

const { shift, outage } = STORY;
const NEWS = new Map<number, string>([
  [shift.fromDay, `the true effect of ${shift.biomarker} on creatinine rises to ${shift.effect}.`],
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
export async function playForViewer(
  out: string | undefined,
  port: number | undefined,
  stopped: AbortSignal,
): Promise<void> {
  const pipeline = new DemoPipeline(out);
  const server = await servePage(pipeline.monitor, port);
  try {
    say(`A simulated hospital is running. Watch it at ${server.url}`);
    const progress = startProgress(`${STORY.days} days`, STORY.days);
    for (let day = 1; day <= STORY.days && !stopped.aborted; day++) {
      await Promise.all([sleep(day < SKIPPED_DAYS ? 0 : VIEWED_DAY_MS), pipeline.playUntil(day)]);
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

/** Serves the status page. If no port was asked for and the usual one is taken, it takes any free one. */
async function servePage(monitor: NodeMonitor, port: number | undefined): Promise<StatusServer> {
  const { serve } = await import("../../observe/server.js");
  const { http } = monitor.config;
  if (port !== undefined) return serve(monitor, { ...http, port }, "--port");
  return serve(monitor, http).catch((error) => {
    if (error instanceof SprimeError) return serve(monitor, { ...http, port: 0 });
    throw error;
  });
}

function tellNews(day: number): void {
  if (NEWS.has(day)) say(`Day ${day}: ${NEWS.get(day)}`);
}

async function conclude(pipeline: DemoPipeline, out: string | undefined): Promise<void> {
  const updates = await pipeline.finish();
  const { messages, deadLetters } = pipeline.monitor.tally;
  say(`Read ${messages.total} messages. Dead letters: ${deadLetters.total}.`);
  if (out !== undefined) say(`The outputs and report.html are in ${out}`);
  const isRepeated = ({ cohort }: CoefficientUpdate): boolean =>
    pipeline.monitor.config.cohorts.some(({ name, repeat }) => name === cohort && repeat);
  for (const update of updates)
    process.stdout.write(isRepeated(update) ? alertSummary(update) : truthTable(update));
}
