import type { Config } from "../config/schema.js";
import type { CohortConfig } from "../config/sections/cohort-schema.js";
import type {
  CoefficientUpdate,
  CompactForecast,
  CompactRecord,
  Keyed,
  StepOutput,
} from "../core/outputs.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import { AvroOutput, confluentHeader, OUTPUTS, type OutputName } from "../formats/output/avro.js";
import { encodeForecast } from "../formats/output/forecast-writer.js";
import { encodeImputed } from "../formats/output/imputed-writer.js";
import { riskAssessment } from "../formats/output/risk-assessment.js";
import type { RecordAccumulator, Topic } from "./client/produce/record-accumulator.js";
import type { SchemaIds } from "./output-schemas.js";
import type { OptionalRole } from "./topics/rules.js";
import type { Topics } from "./topics/survey.js";

/** Room for a dead letter's other fields and its batch's header, beside its payload. */
const DEAD_LETTER_OVERHEAD_BYTES = 2048;

/** How an output's keys are spread over its topic. */
export interface OutputLayout {
  readonly id: string | undefined;
  readonly partitions: number;
  /**
   * Whether some keys are on another partition than a count of `partitions` gives them. A tombstone then goes
   * to every partition.
   */
  readonly hasStrays?: boolean;
}

export type OutputLayouts = Readonly<
  Record<"imputed" | "coefficients", OutputLayout> & Partial<Record<OptionalRole, OutputLayout>>
>;

/** The topic with the number of partitions that its keys are spread over, if the node has the topic. */
export function withLayout(topic: Topic | undefined, layout: OutputLayout | undefined): Topic | undefined {
  return topic && layout && { ...topic, partitions: layout.partitions };
}

/** Encodes outputs for their topics, each under its key. */
export class OutputWriter {
  private readonly headers: Readonly<Record<OutputName, Buffer | null>>;
  private readonly updateOutput: AvroOutput<CoefficientUpdate>;
  private readonly cohorts: ReadonlyMap<string, CohortConfig>;

  /** `ids` is null with no registry. */
  constructor(
    private readonly config: Config,
    private readonly topics: Topics,
    ids: SchemaIds | null,
  ) {
    const header = (name: OutputName): Buffer | null => {
      if (!ids) return OUTPUTS[name].singleObjectHeader;
      return ids[name] === null ? null : confluentHeader(ids[name]);
    };
    this.headers = {
      coefficients: header("coefficients"),
      imputed: header("imputed"),
      forecasts: header("forecasts"),
      "dead-letters": header("dead-letters"),
    };
    this.updateOutput = ids?.updateSchema ? new AvroOutput(ids.updateSchema) : OUTPUTS.coefficients;
    this.cohorts = new Map(config.cohorts.map((cohort) => [cohort.name, cohort]));
  }

  addOutputs(
    outbox: RecordAccumulator,
    { updates, imputed, forecasts, deadLetters }: StepOutput<CompactRecord>,
    layouts: OutputLayouts,
  ): void {
    const { headers, topics } = this;
    const coefficientsTopic = withLayout(topics.coefficients, layouts.coefficients)!;
    const imputedTopic = withLayout(topics.imputed, layouts.imputed)!;
    for (const update of updates) {
      const value = this.updateOutput.encode(update, headers.coefficients!);
      outbox.add(coefficientsTopic, keyOf(update.cohort, update.group), value);
    }
    for (const { key, value } of imputed) {
      if (!value && layouts.imputed.hasStrays) outbox.addToAll(imputedTopic, { key, value });
      else outbox.add(imputedTopic, key, value && encodeImputed(value, headers.imputed!));
    }
    this.addForecasts(outbox, forecasts, withLayout(topics.forecasts, layouts.forecasts));
    this.addRiskAssessments(
      outbox,
      forecasts,
      withLayout(topics["risk-assessments"], layouts["risk-assessments"]),
    );
    for (const letter of deadLetters) this.addDeadLetter(outbox, letter);
  }

  /** Dead letters are keyed by source partition, which keeps their order and names no patient. */
  addDeadLetter(outbox: RecordAccumulator, letter: DeadLetter): void {
    const topic = this.topics["dead-letters"];
    const { source, payload } = letter;
    const room = Math.max(0, (topic.maxBytes ?? Infinity) - DEAD_LETTER_OVERHEAD_BYTES);
    const fitted =
      payload && payload.length > room
        ? { ...letter, payload: payload.subarray(0, room), truncated: true }
        : letter;
    const value = OUTPUTS["dead-letters"].encode(fitted, this.headers["dead-letters"]!);
    outbox.add(topic, keyOf(source.topic, String(source.partition)), value);
  }

  /** A tombstone needs no schema, so it is written even where the registry refused the forecasts' one. */
  private addForecasts(
    outbox: RecordAccumulator,
    forecasts: readonly Keyed<CompactForecast>[],
    topic: Topic | undefined,
  ): void {
    const header = this.headers.forecasts;
    if (!topic) return;
    for (const { key, value } of forecasts) {
      if (!value) outbox.add(topic, key, null);
      else if (header) outbox.add(topic, key, encodeForecast(value, header));
    }
  }

  /**
   * Every tombstone is written, since the cohort's `fhir` setting may have changed since the forecast was
   * made.
   */
  private addRiskAssessments(
    outbox: RecordAccumulator,
    forecasts: readonly Keyed<CompactForecast>[],
    topic: Topic | undefined,
  ): void {
    if (!topic) return;
    for (const { key, value } of forecasts) {
      const cohort = value && this.cohorts.get(value.cohort)!;
      if (!value) outbox.add(topic, key, null);
      else if (cohort?.fhir === "all" || (cohort?.fhir === "alerts" && value.alert))
        outbox.add(topic, key, Buffer.from(riskAssessment(key, value, this.config, cohort)));
    }
  }
}
