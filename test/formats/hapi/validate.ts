/**
 * Checks RiskAssessments with HAPI FHIR's validator: `npm run test:fhir [-- FILE]`. The file holds the lines of
 * `sprime tail risk-assessments`. With none, resources of every shape are made here. It needs Java 17 and Maven.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { riskAssessment } from "../../../src/formats/output/risk-assessment.js";
import { dependency, mavenBuild } from "../../support/broker-jars.js";
import { anyForecasts } from "../forecasts.js";

const HAPI_VERSION = "8.8.1";
const PARTS = ["structures-r4", "validation", "validation-resources-r4", "caching-caffeine"];
const DAY = 86_400_000;
const START = Date.UTC(2025, 0, 1);

function madeResources() {
  const patients = ["p1", "MRN 12/34", "é".repeat(100)];
  return anyForecasts(60).map((forecast, i) => {
    const names = {
      cohort: "sepsis12",
      patient: patients[i % 3],
      encounter: forecast.encounter && patients[i % 2],
    };
    const value = [0, 1, 1e-9, 1.3][i] ?? forecast.value;
    const config = { name: "icu.north_1", pseudonymize: i % 5 === 0 ? {} : undefined };
    const cohort = {
      outcome: i % 7 ? "sepsis" : "<b>&",
      followUp: { from: 0, to: DAY },
      repeat: i % 2 ? {} : undefined,
    };
    return riskAssessment(
      `sepsis12//${names.patient}/${i}`,
      { ...forecast, ...names, value, episodeTime: START, time: START + i * DAY },
      config,
      cohort,
    );
  });
}

const given = process.argv[2] && readFileSync(process.argv[2], "utf8").split("\n");
const resources = given ? given.filter((line) => line && !JSON.parse(line).tombstone) : madeResources();
// A resource that the validator must refuse, to show that it is looking.
const control = resources[0].replace(/"probabilityDecimal":[^,]+/, '"probabilityDecimal":150');

const parts = PARTS.map((part) => dependency("ca.uhn.hapi.fhir", `hapi-fhir-${part}`, HAPI_VERSION));
const pomBody = `<dependencies>${parts.join("")}${dependency("org.slf4j", "slf4j-nop", "2.0.16")}</dependencies>`;
const jars = join(
  mavenBuild(`hapi-${HAPI_VERSION}`, pomBody, "dependency:copy-dependencies"),
  "dependency",
  "*",
);
const folder = mkdtempSync(join(tmpdir(), "sprime-fhir-"));
try {
  const file = join(folder, "resources.jsonl");
  writeFileSync(file, [control, ...resources].join("\n"));
  const source = fileURLToPath(new URL("Validate.java", import.meta.url));
  const output = execFileSync("java", ["-cp", jars, source, file], { encoding: "utf8", maxBuffer: 1 << 28 });
  const messages = output.split("\n").filter(Boolean);
  if (!messages.some((message) => message.startsWith("0\tERROR")))
    throw new Error("A risk of 150% was accepted");
  const own = messages.filter((message) => !message.startsWith("0\t"));
  const errors = own.filter((message) => !message.includes("\tWARNING\t"));
  for (const message of new Set(own.map((one) => one.replace(/^\d+\t/, "")))) console.log(message);
  console.log(
    `${resources.length} resources: ${errors.length} errors, ${own.length - errors.length} warnings`,
  );
  process.exitCode = errors.length > 0 ? 1 : 0;
} finally {
  rmSync(folder, { recursive: true });
}
