import { describe, expect, it } from "vitest";
import { Pipeline } from "../../src/index.js";
import { DAY, result, seeded } from "../core/fixtures.js";
import {
  DIED,
  expectedInputs,
  inKnownOrder,
  issuedAt,
  knownAt,
  LAB,
  sorted,
  wardConfig,
  wardOf,
} from "../core/ward.js";
import { FORMATS, sourceOf, write } from "../formats/writers.js";

const START = Date.UTC(2024, 0, 1);
const CODES = ["lab", "admitted", "died", "left"];
const iso = (time) => new Date(START + time).toISOString().replace(".000", "");
/** HL7 is written to the second. */
const inSeconds = (fact) => {
  const round = (time) => Math.ceil(time / 1000) * 1000;
  return { ...fact, time: round(fact.time), ...(fact.known && issuedAt(round(fact.known))) };
};

function messageOf(format, { patient, time, known, ids, status, variables, values }) {
  const code = CODES[variables[0]];
  if (format === "omop") {
    const row = {
      measurement_datetime: iso(time),
      measurement_source_value: code,
      value_as_number: values[0],
    };
    return { person_id: patient, measurement_id: `${patient}${time}`, measurement_concept_id: 0, ...row };
  }
  const issued = known && iso(known);
  return write(format, { patient, time: iso(time), issued, id: ids[0], status, code, value: values[0] });
}

async function forecastsOf(format, question, facts, batch) {
  const sources = [{ topic: "feed", ...(format === "omop" ? { format } : sourceOf(format)) }];
  const pipeline = new Pipeline(wardConfig(question, {}, { sources }));
  const messages = facts.map((fact) => ({ value: messageOf(format, fact) }));
  const outputs = [];
  for (let at = 0; at < messages.length; at += batch)
    outputs.push(await pipeline.push(messages.slice(at, at + batch)));
  outputs.push(await pipeline.finish());
  expect(outputs.flatMap(({ deadLetters }) => deadLetters)).toEqual([]);
  return outputs.flatMap(({ forecasts }) =>
    forecasts.map(({ value }) => ({ ...value, time: value.time - START })),
  );
}

describe.each([...FORMATS, "omop"].map((format, i) => [format, ["single", "repeated", "cox"][i % 3], i + 1]))(
  "a pipeline of %s messages for a %s cohort",
  (format, question, seed) => {
    it("makes no forecast from what became known after its moment, in one batch as in many", async () => {
      const random = seeded(seed);
      // An OMOP row has no time of issue.
      const isPrompt = format === "omop";
      const stays = wardOf(90, random, isPrompt).map((stay) => stay.map(inSeconds));
      const moment = Math.round(15 + 3 * random()) * DAY;
      const later = (fact) => inSeconds({ ...fact, ...issuedAt(moment + 1 + random() * DAY) });
      const altered = stays.flat().flatMap((fact) => {
        const isLab = fact.variables[0] === LAB;
        if (knownAt(fact) >= moment) return isLab ? { ...fact, values: [9] } : random() < 0.3 ? [] : fact;
        if (isPrompt || !isLab || fact.time < moment - 4 * DAY) return fact;
        const death = result(fact.patient, fact.time + 1000, DIED, 1);
        return [fact, later(random() < 0.8 ? { ...fact, status: "corrected", values: [7] } : death)];
      });
      const live = await forecastsOf(format, question, inKnownOrder(stays.flat()), 7);
      const batch = await forecastsOf(format, question, altered, Infinity);
      const upTo = (all) => all.filter(({ time }) => time <= moment);
      const shown = (all) =>
        sorted(all.map(({ patient, time, value, alert }) => [patient, time, value.toFixed(6), alert]));
      expect(shown(upTo(batch))).toEqual(shown(upTo(live)));
      expect(shown(batch)).not.toEqual(shown(live));
      const first = Math.min(...live.map(({ time }) => time));
      const expected = stays
        .flatMap((stay) => expectedInputs(question, stay, moment))
        .filter(([, time]) => time >= first);
      expect(expected.length).toBeGreaterThan(5);
      expect(
        sorted(upTo(live).map(({ patient, time, inputs }) => [patient, time, inputs.lab ?? null])),
      ).toEqual(sorted(expected));
    });
  },
);
