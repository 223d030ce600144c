import { parseConfig } from "../../src/config/load.js";
import { FactStore } from "../../src/core/patients/fact-store.js";
import { standing, withEffects } from "../../src/core/patients/standing.js";
import { RowAssembler } from "../../src/core/row-assembler.js";
import { FactCodec } from "../../src/facts/codec.js";
import { createDecoder } from "../../src/formats/decoding/decoder.js";

export const NOW = Date.parse("2024-06-01T00:00:00Z");
export const CREATININE = { from: ["creatinine", "2160-0"], unit: "mg/dL", range: [0.1, 25] };

/** Creatinine as the examples have it, an outcome, and whatever `settings` add or replace. */
export function configOf({ source = {}, variables = {}, cohort = {}, env = {}, ...rest } = {}) {
  const document = {
    name: "test",
    sources: [{ topic: "feed", ...source }],
    variables: { creatinine: CREATININE, y: {}, ...variables },
    cohorts: { all: { outcome: "y", window: { type: "cumulative" }, ...cohort } },
    ...rest,
  };
  return parseConfig(JSON.stringify(document), { env });
}

/** Each value that stands, whatever row it would go into. */
export function standingValues(facts, config) {
  const store = new FactStore(new FactCodec(config));
  for (const fact of facts) {
    if (fact.kind !== "measurement") store.change(fact);
    else if (!store.isErased(fact)) store.add(fact);
  }
  store.takeTouched();
  return [...store.logs].flatMap(([patient, log]) =>
    standing(withEffects(log.read()), undefined).flatMap(({ time, encounter, variables, values }) =>
      variables.map((index, at) => ({
        patient,
        encounter,
        time,
        name: config.variables[index].name,
        value: values[at],
      })),
    ),
  );
}

/** A sink that keeps all that it is given, and assembles the rows. */
export function collector(config) {
  const seen = { facts: [], letters: [], rejected: [], censored: [], unknown: [], messages: 0 };
  const assembler = new RowAssembler(config, (letter) => seen.letters.push(letter));
  const sink = {
    fact(fact) {
      seen.facts.push(fact);
      assembler.add(fact);
    },
    deadLetter: (letter) => seen.letters.push(letter),
    counter: {
      message: () => seen.messages++,
      rejected: (variable, reason) => seen.rejected.push(`${variable} ${reason}`),
      censored: (variable) => seen.censored.push(variable),
      unknownCode: (code) => seen.unknown.push(code),
    },
  };
  const finish = () => {
    const rows = [...assembler.rows()].map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
    return { ...seen, rows, values: rows[0]?.values, codes: seen.letters.map(({ code }) => code) };
  };
  return { sink, finish };
}

export class Keyed {
  constructor(
    readonly key,
    readonly value,
    readonly sent: number | null = null,
  ) {}
}

function bytesOf(message) {
  if (message === null || Buffer.isBuffer(message)) return message;
  return Buffer.from(typeof message === "string" ? message : JSON.stringify(message));
}

/** Decodes messages as they would come from one partition: objects as JSON, text and bytes as they are. */
export function decode(messages, settings = {}, schemas = {}) {
  const config = configOf(settings);
  const warnings = [];
  const warn = (warning) => warnings.push(warning);
  const decoder = createDecoder(config, config.sources[0], { now: () => NOW, warn, ...schemas });
  const { sink, finish } = collector(config);
  messages.forEach((message, offset) => {
    const { key, value, sent } = message instanceof Keyed ? message : new Keyed(null, message);
    const origin = { topic: "feed", partition: 0, offset, file: null, line: null };
    decoder.decode({ key: bytesOf(key), value: bytesOf(value), origin, sent, position: offset }, sink);
  });
  const seen = finish();
  return { ...seen, warnings, standing: standingValues(seen.facts, config) };
}
