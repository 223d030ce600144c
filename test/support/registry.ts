import { spawn } from "node:child_process";
import { onTestFinished } from "vitest";
import { registryJar } from "./broker-jars.js";
import { freePort, until } from "./broker-wait.js";

/** Apicurio Registry, which speaks Confluent's API, until the test ends. */
export async function startRegistry() {
  const port = await freePort();
  const listen = ["-Dquarkus.http.host=127.0.0.1", `-Dquarkus.http.port=${port}`];
  const jvm = ["-Xmx300m", "-XX:TieredStopAtLevel=1", ...listen, "-jar", registryJar()];
  const java = spawn("java", jvm, { stdio: "ignore" });
  onTestFinished(() => void java.kill("SIGKILL"));
  const url = `http://127.0.0.1:${port}/apis/ccompat/v6`;
  await until("the registry", async () => (await fetch(`${url}/subjects`)).ok, 120_000);
  return url;
}
