import type { TestProject } from "vitest/node";
import { hasDocker, startBroker } from "./broker.js";
import { hasJavaAndMaven } from "./broker-jars.js";
import { available } from "./prerequisite.js";

declare module "vitest" {
  interface ProvidedContext {
    /** The address of the broker that all Kafka tests share; empty where none can be started. */
    broker: string;
  }
}

export default async function setup(project: TestProject) {
  // A broker that is already running saves its start, when one test is run again and again.
  if (process.env.SPRIME_BROKER) return project.provide("broker", process.env.SPRIME_BROKER);
  const possible = available(
    "Kafka (a Docker engine, or Java 17 and Maven)",
    hasDocker() || hasJavaAndMaven(),
  );
  const broker = possible ? await startBroker() : null;
  project.provide("broker", broker?.address ?? "");
  return () => broker?.stop();
}
