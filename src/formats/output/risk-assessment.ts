import { createHash } from "node:crypto";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { CompactForecast, ForecastDoubt } from "../../core/outputs.js";

const FHIR_ID = /^[A-Za-z0-9.-]{1,64}$/;
const REASONS_GIVEN = 3;
const DOUBTS: Readonly<Record<ForecastDoubt, string>> = {
  late: "It was made well after the moment that it is for.",
  unusual_input: "An input is far outside what the model has seen.",
  source_silent: "A source of data was silent when it was made.",
};

const HIGH_RISK = {
  coding: [{ system: "http://terminology.hl7.org/CodeSystem/risk-probability", code: "high" }],
  text: "alert",
};

const isoTime = (ms: number): string => new Date(ms).toISOString();

/** A pseudonym, or an identifier that is no FHIR id, names no resource on the hospital's server. */
function referenceTo(type: "Patient" | "Encounter", id: string, isPseudonym: boolean): object {
  const reference = !isPseudonym && FHIR_ID.test(id) ? `${type}/${id}` : undefined;
  return { reference, type, identifier: { value: id } };
}

/** The covariates that raise the risk most, or nothing if none raises it. */
function rationaleOf({ columns, explained, contributions }: CompactForecast): string | undefined {
  const raising = explained
    .map((j, i) => ({ name: columns[j]!.name, contribution: contributions[i]! }))
    .filter(({ contribution }) => contribution > 0)
    .sort((a, b) => b.contribution - a.contribution)
    .slice(0, REASONS_GIVEN);
  return raising.length > 0 ? `Raised most by ${raising.map(({ name }) => name).join(", ")}` : undefined;
}

/** A linear model of an event can forecast a number outside 0 to 1, which FHIR forbids. */
function percentageOf(value: number): number {
  return Number((100 * Math.min(Math.max(value, 0), 1)).toFixed(6));
}

/** The sentence that a chart shows if it has no view of its own for a RiskAssessment. */
function narrativeOf({ value, alert }: CompactForecast, outcome: string, until: string): object {
  const sentence = `${alert ? "Alert. " : ""}Risk of ${outcome} by ${until}: ${percentageOf(value).toFixed(1)}%`;
  const escaped = sentence.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return { status: "generated", div: `<div xmlns="http://www.w3.org/1999/xhtml">${escaped}</div>` };
}

/**
 * A forecast as a FHIR R4 RiskAssessment in JSON. Its id is a hash of the key, so that sending it twice makes
 * no duplicate.
 */
export function riskAssessment(
  key: string,
  forecast: CompactForecast,
  config: Pick<Config, "name" | "pseudonymize">,
  { outcome, followUp, repeat }: CohortConfig,
): string {
  const { cohort, patient, encounter, episodeTime, time, modelVersion, modelId, doubts, alert } = forecast;
  const isPseudonym = config.pseudonymize !== undefined;
  const origin = repeat ? time : episodeTime;
  const whenPeriod = { start: isoTime(origin + followUp!.from), end: isoTime(origin + followUp!.to) };
  const model = modelVersion > 0 ? `version ${modelVersion}` : "from a file";
  return JSON.stringify({
    resourceType: "RiskAssessment",
    id: createHash("sha256").update(`${config.name}/${key}`).digest("hex").slice(0, 32),
    text: narrativeOf(forecast, outcome, whenPeriod.end),
    identifier: [{ system: `urn:sprime:${config.name}:forecast`, value: key }],
    status: "final",
    method: { text: `sprime model ${modelId}, ${model}` },
    code: { text: cohort },
    subject: referenceTo("Patient", patient, isPseudonym),
    encounter: encounter === null ? undefined : referenceTo("Encounter", encounter, isPseudonym),
    occurrenceDateTime: isoTime(time),
    prediction: [
      {
        outcome: { text: outcome },
        probabilityDecimal: percentageOf(forecast.value),
        qualitativeRisk: alert ? HIGH_RISK : undefined,
        whenPeriod,
        rationale: rationaleOf(forecast),
      },
    ],
    note: doubts.length > 0 ? doubts.map((doubt) => ({ text: `${doubt}: ${DOUBTS[doubt]}` })) : undefined,
  });
}
