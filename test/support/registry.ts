import { spawn } from "node:child_process";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { mavenBuild } from "./broker-jars.js";
import { freePort, until } from "./broker-wait.js";

const VERSION = "2.3.1.Final";

function runnerJar() {
  const identity = `<groupId>io.apicurio</groupId><artifactId>apicurio-registry-app</artifactId><version>${VERSION}</version>`;
  const item = `<artifactItem>${identity}<type>tar.gz</type><classifier>all</classifier></artifactItem>`;
  const plugin = `<artifactId>maven-dependency-plugin</artifactId><configuration><artifactItems>${item}</artifactItems></configuration>`;
  const pomBody = `<build><plugins><plugin>${plugin}</plugin></plugins></build>`;
  const built = mavenBuild(`apicurio-${VERSION}`, pomBody, "dependency:unpack");
  return join(built, "dependency", `apicurio-registry-app-${VERSION}-runner.jar`);
}

/** Apicurio Registry, which speaks Confluent's API, until the test ends. */
export async function startRegistry() {
  const port = await freePort();
  const listen = ["-Dquarkus.http.host=127.0.0.1", `-Dquarkus.http.port=${port}`];
  const jvm = ["-Xmx300m", "-XX:TieredStopAtLevel=1", ...listen, "-jar", runnerJar()];
  const java = spawn("java", jvm, { stdio: "ignore" });
  onTestFinished(() => void java.kill("SIGKILL"));
  const url = `http://127.0.0.1:${port}/apis/ccompat/v6`;
  await until("the registry", async () => (await fetch(`${url}/subjects`)).ok, 120_000);
  return url;
}
