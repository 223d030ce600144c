import type { Config } from "../config/schema.js";
import { type DeadLetter, type DeadLetterCode, deadLetter } from "./dead-letter.js";
import type { Measurement } from "./fact.js";

/** The dead letter for a fact that a cohort cannot take. The message is gone by then, so the payload describes the fact. */
export function refusal(
  config: Config,
  fact: Measurement,
  code: DeadLetterCode,
  message: string,
): DeadLetter {
  if (config.pseudonymize) return deadLetter(code, message, fact.origin, null);
  const values = fact.variables.map((index, i) => {
    const { name, levels } = config.variables[index]!;
    return [name, levels?.[fact.values[i]!] ?? fact.values[i]];
  });
  const { patient, encounter, labels, status } = fact;
  const time = fact.time === null ? null : new Date(fact.time);
  const payload = JSON.stringify({
    patient,
    encounter,
    labels,
    time,
    status,
    values: Object.fromEntries(values),
  });
  return deadLetter(code, message, fact.origin, Buffer.from(payload));
}
