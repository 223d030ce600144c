import fc from "fast-check";
import { expect, it } from "vitest";
import { linksOf, standing, withoutRepeats } from "../../../src/core/patients/standing.js";
import { NO_DETAILS } from "../../../src/facts/details.js";

const few = fc.nat(2);
const sometimes = (arbitrary) => fc.option(arbitrary, { freq: 2 });
const EFFECTS = ["amends", "joinsStay", "removesStay"];

const draft = fc.record({
  time: few,
  code: fc.constantFrom("x", "x", "z"),
  ids: fc.subarray(["r", "s", "t"], { maxLength: 1 }),
  issued: sometimes(few),
  status: fc.constantFrom("preliminary", "final", "final", "corrected", "withdrawn"),
  encounter: fc.constantFrom(null, "e", "f"),
  value: few,
  details: fc.option(
    fc.record({
      source: fc.nat(1),
      sentAs: fc.constantFrom(null, null, "a", "b"),
      since: sometimes(fc.nat(1)),
      revision: sometimes(
        fc.record({ updated: sometimes(few), count: sometimes(few), isLogged: fc.boolean() }),
      ),
      effect: fc.oneof({ arbitrary: fc.constant("none"), weight: 8 }, fc.constantFrom(...EFFECTS)),
    }),
  ),
});

function factOf({ value, details, ...rest }, position) {
  const isOfStay = details?.effect.endsWith("Stay");
  const fact = {
    ...rest,
    ...(isOfStay && { status: "withdrawn", time: null, code: null, ids: [], encounter: "e" }),
  };
  const isEmpty = fact.status === "withdrawn";
  return {
    ...fact,
    sent: null,
    position,
    labels: {},
    variables: isEmpty ? [] : [0],
    values: isEmpty ? [] : [value],
    details: details ? { ...NO_DETAILS, ...details, priorEncounter: "f" } : undefined,
  };
}

const facts = fc.array(draft, { maxLength: 9 }).map((drafts) => drafts.map(factOf));
const said = (some) =>
  standing(some, undefined).map(({ time, code, encounter, values }) => [time, code, encounter, values]);
const RUNS = { seed: 1, numRuns: Number(process.env.SPRIME_FUZZ_RUNS ?? 1) * 1500 };

it("lets the same facts stand, in the same order, when they are shuffled, repeated and compacted", () => {
  const cases = facts.chain((all) =>
    fc.tuple(fc.constant(all), fc.shuffledSubarray([...all, ...all], { minLength: 2 * all.length })),
  );
  fc.assert(
    fc.property(cases, ([all, shuffled]) => {
      const copies = shuffled.map((fact) => ({ ...fact }));
      expect(said(copies)).toEqual(said(all));
      expect(said([...withoutRepeats(copies.slice(0, all.length)), ...copies.slice(all.length)])).toEqual(
        said(all),
      );
    }),
    RUNS,
  );
});

it("decides facts that share no link apart", () => {
  fc.assert(
    fc.property(facts, (drawn) => {
      const all = drawn.filter((fact) => linksOf(fact) !== null);
      const linked = new Set(all.slice(0, 1));
      for (const fact of linked)
        for (const other of all)
          if (linksOf(other).some((link) => linksOf(fact).includes(link))) linked.add(other);
      const apart = [...said([...linked]), ...said(all.filter((fact) => !linked.has(fact)))];
      expect(apart.sort(([a], [b]) => a - b)).toEqual(said(all));
    }),
    RUNS,
  );
});
