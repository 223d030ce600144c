import { describe, expect, it } from "vitest";
import { FactLog } from "../../../src/core/patients/fact-log.js";
import { FactCodec } from "../../../src/facts/codec.js";
import { NO_DETAILS } from "../../../src/facts/details.js";
import { HOUR, seeded } from "../fixtures.js";
import { stays, WITHDRAWN } from "./cases.js";

const VARIABLES = {
  lab: { take: ["first", "last", "mean", "slope", "since", "count"] },
  trend: { from: "lab", take: ["min", "change", "sum"], recent: "9h" },
  before: { from: "lab", take: "max", during: ["-1d", "0h"] },
  culture: { take: "count", delay: "7h" },
  risen: { when: "lab_last - trend_min >= 6", take: ["count", "since"] },
  weight: {},
};
const CUTS = {
  anchor: {},
  encounter: { sources: [{ topic: "feed", format: "result", fields: { encounter: "stay" } }] },
  gap: { anchor: undefined, episodes: { gap: "5h" } },
};
const COHORTS = {
  closed: { followUp: { from: "20h", to: "40h", until: ["discharge"] } },
  immediate: { followUp: { to: "40h" } },
  repeated: { repeat: { every: "4h", for: "40h" }, followUp: { to: "6h", until: ["discharge"] } },
};
const MOMENTS = Array.from({ length: 10 }, (_, i) => 4 * (i + 1) * HOUR);

/** One patient's results, corrections, withdrawals and markers, all known after an admission at hour 0. */
function randomFacts({ fact }, cut, random) {
  const whole = (below) => Math.floor(random() * below);
  const stay = (share) => ({ encounter: cut === "encounter" && random() < share ? "s" : null });
  const facts = [fact("admission", 0, 1, stay(1))];
  for (let i = 0; i < 45; i++) {
    const hour = cut === "gap" ? whole(45) : whole(55) - 10;
    const roll = random();
    const timing = { known: random() < 0.6 ? Math.max(hour, 0) + whole(15) : undefined, ...stay(0.5) };
    const result = {
      ...timing,
      ids: random() < 0.6 ? [`r${whole(14)}`] : [],
      details: random() < 0.5 ? { ...NO_DETAILS, source: 1 } : undefined,
    };
    const status = ["preliminary", "final", "final", "corrected"][whole(4)];
    if (roll < 0.65) facts.push(fact("lab", hour, whole(10), { ...result, status }));
    else if (roll < 0.73) facts.push(fact("lab", hour, 0, { ...result, ...WITHDRAWN }));
    else if (roll < 0.88) facts.push(fact("culture", hour, 1, timing));
    else if (roll < 0.94) facts.push(fact("weight", 0, whole(99), { time: null, known: whole(40) }));
    else
      facts.push(
        fact(["discharge", "death", "admission"][whole(3)], 15 + whole(30), 1, {
          known: 15 + whole(35),
          ...stay(1),
        }),
      );
  }
  return facts;
}

describe.each(Object.keys(CUTS).flatMap((cut) => Object.keys(COHORTS).map((kind) => [cut, kind])))(
  "episodes by %s, %s",
  (cut, kind) => {
    const cohort = stays(VARIABLES, COHORTS[kind], CUTS[cut]);
    const { assembler, config } = cohort;
    const knownAt = (fact) => assembler.plan.delays.firstKnown(fact);
    const spanOf = ({ spans }) => spans.find(({ time }) => time === 0);
    const rowAt = (assembly, moment) => {
      if (kind !== "repeated") return assembler.rowKnownAt(assembly, spanOf(assembly), moment);
      return (
        assembler
          .landmarks(assembly, spanOf(assembly), moment)
          .rowAt(moment / MOMENTS[0])
          ?.slice() ?? null
      );
    };

    it("no fact that became known after a moment changes the row as it was known then", () => {
      let rows = 0;
      for (let seed = 1; seed <= 25; seed++) {
        const facts = randomFacts(cohort, cut, seeded(seed));
        const all = assembler.ofFacts(facts, []);
        for (const moment of MOMENTS) {
          const then = rowAt(
            assembler.ofFacts(
              facts.filter((fact) => knownAt(fact) < moment),
              [],
            ),
            moment,
          );
          expect(rowAt(all, moment), `seed ${seed} at ${moment / HOUR}h`).toEqual(then);
          rows += Number(then !== null);
        }
      }
      expect(rows).toBeGreaterThan(150);
    });

    if (kind !== "repeated") return;

    it("rows that are built as facts come, in any order, equal those built afresh", () => {
      for (let seed = 1; seed <= 12; seed++) {
        const random = seeded(seed);
        const facts = randomFacts(cohort, cut, random);
        if (seed % 2 === 0)
          facts.splice(1, facts.length, ...facts.slice(1).sort((a, b) => knownAt(a) - knownAt(b)));
        const log = new FactLog(new FactCodec(config));
        const past = [];
        for (const [i, fact] of facts.entries()) {
          log.append(fact);
          const k = random() < 0.8 ? 1 + Math.floor(i / 5) : 1 + Math.floor(random() * 10);
          const knownBefore = random() < 0.5 ? Infinity : MOMENTS[k - 1];
          const [kept, fresh] = [assembler.ofLog(log, past), assembler.ofFacts(log.read(), past)].map(
            (assembly) => {
              const landmarks = assembler.landmarks(assembly, spanOf(assembly), knownBefore);
              return [
                assembly.spans,
                assembly.lastKnown,
                landmarks.count,
                landmarks.outcomeAt(k),
                landmarks.rowAt(k)?.slice(),
              ];
            },
          );
          expect(kept, `seed ${seed}, fact ${i}`).toEqual(fresh);
        }
      }
    });
  },
);
