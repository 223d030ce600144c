import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { KeyPath, Problem } from "../problem.js";
import type { ConfigDocument } from "../schema.js";
import { servedFile } from "../sections/cohort-schema.js";
import type { KafkaConfig } from "../sections/kafka-schema.js";

const SHORTEST_KEY = 16;

/** Makes every `…File`, schema and model path absolute, and reads each secret that a file holds. */
export function resolveFiles(document: ConfigDocument, folder: string): Problem[] {
  const { kafka, pseudonymize, sources } = document;
  for (const source of sources) source.avroSchemas = source.avroSchemas.map((path) => resolve(folder, path));
  for (const cohort of Object.values(document.cohorts)) {
    if (servedFile(cohort) !== null) cohort.serve = resolve(folder, cohort.serve);
  }
  for (const block of [kafka?.ssl, kafka?.sasl, kafka?.schemaRegistry, pseudonymize]) {
    if (typeof block !== "object") continue;
    for (const [key, path] of Object.entries(block)) {
      if (key.endsWith("File")) Object.assign(block, { [key]: resolve(folder, String(path)) });
    }
  }
  const registry = kafka?.schemaRegistry;
  const problems = [
    ...readSasl(kafka?.sasl),
    ...readSecret(registry && "username" in registry ? registry : undefined, "password", [
      "kafka",
      "schemaRegistry",
    ]),
    ...readSecret(pseudonymize, "key", ["pseudonymize"]),
  ];
  if (pseudonymize?.key !== undefined && pseudonymize.key.length < SHORTEST_KEY) {
    problems.push({ path: ["pseudonymize", "key"], message: `expected ${SHORTEST_KEY} characters or more` });
  }
  return problems;
}

function readSasl(sasl: KafkaConfig["sasl"]): Problem[] {
  if (!sasl) return [];
  const path = ["kafka", "sasl"];
  const needs = (key: keyof typeof sasl): Problem[] =>
    sasl[key] === undefined ? [{ path, message: `expected ${key}, which ${sasl.mechanism} needs` }] : [];
  if (sasl.mechanism !== "oauthbearer") return [...needs("username"), ...readSecret(sasl, "password", path)];
  if ((sasl.tokenEndpoint === undefined) === (sasl.tokenFile === undefined)) {
    return [{ path, message: "expected either tokenEndpoint or tokenFile" }];
  }
  return sasl.tokenEndpoint ? [...needs("clientId"), ...readSecret(sasl, "clientSecret", path)] : [];
}

function readSecret(block: Record<string, unknown> | undefined, key: string, path: KeyPath): Problem[] {
  if (!block) return [];
  const fileKey = `${key}File`;
  if ((block[key] === undefined) === (block[fileKey] === undefined)) {
    return [{ path, message: `expected either ${key} or ${fileKey}` }];
  }
  try {
    block[key] ??= readFileSync(String(block[fileKey]), "utf8").replace(/^\uFEFF|[\r\n]+$/g, "");
    return [];
  } catch (error) {
    const message = `expected a file that can be read (${(error as NodeJS.ErrnoException).code})`;
    return [{ path: [...path, fileKey], message }];
  }
}
