import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../config/load.js";
import { UsageError } from "../../errors.js";
import { Sender } from "../../kafka/send.js";
import { createLogger } from "../../observe/log.js";
import { Hospital } from "../../simulate/hospital.js";
import { STORY } from "../../simulate/hospital-biomarkers.js";
import { FEED_DAY_MS, readsLiveHospital } from "../../simulate/hospital-config.js";

const SEND_EVERY_MS = 250;

/** Sends the hospital on the wall clock, after one window of its past so that a model comes at once. */
export async function feedHospital(configFile: string, stopped: AbortSignal): Promise<void> {
  const config = loadConfig(configFile);
  if (!readsLiveHospital(config)) {
    throw new UsageError(
      `${configFile} does not read the simulated hospital, and its topic may hold real patients. ` +
        "Start from deploy/compose/sprime.yaml in sprime's repository",
    );
  }
  const { topic } = config.sources[0]!;
  const start = Date.now() - STORY.windowDays * FEED_DAY_MS;
  const labsOnly = config.anchor === undefined;
  // The seed differs at each start, or a restarted feed would send the same patients under new names.
  const hospital = new Hospital({ seed: start, start, dayMs: FEED_DAY_MS, labsOnly });
  const sender = await Sender.open(config, topic);
  stopped.addEventListener("abort", () => sender.close());
  createLogger(config.logLevel).info({ topic }, "Sending the simulated hospital");
  try {
    while (!stopped.aborted) {
      await sender.send(hospital.messagesBefore(Date.now()));
      await sleep(SEND_EVERY_MS);
    }
  } catch (error) {
    if (!stopped.aborted) throw error;
  } finally {
    sender.close();
  }
}
