import { describe, expect, it } from "vitest";
import { json } from "../../../src/core/patients/state-entries.js";
import { RowAssembler } from "../../../src/core/row-assembler.js";
import { FactCodec } from "../../../src/facts/codec.js";
import { A, B, configWith, DAY, erasure, LiveCore, merge, record, result, stamp } from "../fixtures.js";

const config = configWith();
const byCommand = (patient) => ({ ...erasure(patient), datedBefore: 5 * DAY });
const sex = (more = {}) => record("secret", null, { [B]: 1 }, { code: "sex", ...more });
const lab = (day, more = {}) => result("secret", day * DAY, A, day, more);

function valuesOf(facts) {
  const codec = new FactCodec(config);
  const assembler = new RowAssembler(config, () => {});
  for (const fact of codec.decode(codec.encode({ cohorts: [], facts })).facts) assembler.add(fact);
  return [...assembler.rows()].map(({ values }) => values);
}

describe("after an erasure by command", () => {
  it.each([
    ["old facts that are sent again stay erased", () => [lab(1), byCommand("secret"), lab(1)], []],
    ["so do those with shifted dates", () => [lab(900), byCommand("secret"), lab(900)], []],
    [
      "a later erasure by a feed does not free them",
      () => [byCommand("secret"), erasure("secret"), lab(1)],
      [],
    ],
    [
      "a patient who comes back starts anew",
      () => [lab(1), byCommand("secret"), sex(), lab(2), lab(6)],
      [{ a: 6 }],
    ],
    [
      "with what that message says of them",
      () => [byCommand("secret"), sex({ position: 9e9 }), lab(6, { position: 9e9 })],
      [{ a: 6, b: 1 }],
    ],
    [
      "an identifier that was merged away erases the survivor",
      () => [lab(1), merge("old", "secret"), byCommand("old")],
      [],
    ],
  ])("%s", (_, make, expected) => {
    expect(valuesOf(make())).toEqual(expected);
  });

  it("nothing that is sent again puts the identifier into the state, after a restart too", () => {
    const messages = () => [
      sex(),
      lab(1),
      merge("secret-too", "secret"),
      { kind: "deletion", ...stamp(), id: "secret r1" },
    ];
    const { topics } = new LiveCore(config);
    new LiveCore(config, topics).feed([...messages(), byCommand("secret")]);
    expect(new LiveCore(config, topics).feed(messages()).stateText()).not.toContain("secret");
  });
});

it("moves a deletion that an earlier release stored under its identifier to a hash, where it still holds", () => {
  const { topics } = new LiveCore(config);
  topics.state.set("deletion/c/secret-r1", json.encode({ issued: null, sent: null, position: 9e9 }));
  const live = new LiveCore(config, topics);
  expect(live.feed([result("p", DAY, A, 1)]).stateText()).not.toContain("secret");
  const restarted = new LiveCore(config, topics);
  const others = Array.from({ length: 8 }, (_, i) => record(`q${i}`, DAY, { 0: i, 1: i % 3, 2: i }));
  const { imputed } = restarted.feed([...others, result("p", 2 * DAY, A, 77, { ids: ["secret-r1"] })]);
  expect(imputed.get("c//p").values.a.value).toBe(1);
});
