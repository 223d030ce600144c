import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const KAFKA_VERSION = process.env.SPRIME_KAFKA_VERSION ?? "4.1.2";
const REGISTRY_VERSION = "2.3.1.Final";

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "sprime");

/** Kafka 4 needs Java 17. */
export function hasJavaAndMaven() {
  const version = /version "(\d+)/.exec(spawnSync("java", ["-version"], { encoding: "utf8" }).stderr ?? "");
  if (Number(version?.[1] ?? 0) < 17) return false;
  return existsSync(join(CACHE, `kafka-${KAFKA_VERSION}`)) || spawnSync("mvn", ["-v"]).status === 0;
}

export const dependency = (group: string, artifact: string, version: string) =>
  `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;

/** Runs Maven once for each machine, and gives the cached `target` folder. */
export function mavenBuild(name: string, pomBody: string, goal: string) {
  const cached = join(CACHE, name);
  if (existsSync(cached)) return cached;
  process.stderr.write(`Fetching ${name} with Maven into ${CACHE}\n`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, "building-"));
  try {
    const identity = "<groupId>sprime</groupId><artifactId>peer</artifactId><version>1</version>";
    const pom = `<project><modelVersion>4.0.0</modelVersion>${identity}${pomBody}</project>`;
    writeFileSync(join(work, "pom.xml"), pom);
    execFileSync("mvn", ["-q", "-B", goal], { cwd: work, stdio: ["ignore", 2, 2] });
    // Renamed last, so that an interrupted download is never taken for a whole one.
    if (!existsSync(cached)) renameSync(join(work, "target"), cached);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return cached;
}

export function kafkaClassPath() {
  const kafka = dependency("org.apache.kafka", "kafka_2.13", KAFKA_VERSION);
  const logging = dependency("org.slf4j", "slf4j-simple", "1.7.36");
  const pomBody = `<dependencies>${kafka}${logging}</dependencies>`;
  return join(
    mavenBuild(`kafka-${KAFKA_VERSION}`, pomBody, "dependency:copy-dependencies"),
    "dependency",
    "*",
  );
}

export function registryJar() {
  const identity = `<groupId>io.apicurio</groupId><artifactId>apicurio-registry-app</artifactId><version>${REGISTRY_VERSION}</version>`;
  const item = `<artifactItem>${identity}<type>tar.gz</type><classifier>all</classifier></artifactItem>`;
  const plugin = `<artifactId>maven-dependency-plugin</artifactId><configuration><artifactItems>${item}</artifactItems></configuration>`;
  const pomBody = `<build><plugins><plugin>${plugin}</plugin></plugins></build>`;
  const built = mavenBuild(`apicurio-${REGISTRY_VERSION}`, pomBody, "dependency:unpack");
  return join(built, "dependency", `apicurio-registry-app-${REGISTRY_VERSION}-runner.jar`);
}
