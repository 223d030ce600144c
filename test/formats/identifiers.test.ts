import { expect, it } from "vitest";
import { Identifiers } from "../../src/formats/feed/identifiers.js";
import { decode } from "./decoding.js";

it("gives a patient one identifier, while its cache fills, is passed over and is taken up again", () => {
  const identifiers = new Identifiers("patient", "a key", expect.unreachable);
  const expected = identifiers.once("7");
  const given = new Set();
  for (let i = 0; i < 240_000; i++) {
    identifiers.shared(`new ${i}`);
    if (i % 5000 > 0) continue;
    for (const cell of [7, "7", " 7\u200b"]) given.add(identifiers.shared(cell));
    expect(identifiers.shared("NA")).toBeNull();
  }
  expect([...given]).toEqual([expected]);
  expect(expected).toMatch(/^[0-9a-f]{32}$/);
});

it.each([
  [["31415.0", "31416.0"], 1],
  [["31415", "1.2.0", "v1.0"], 0],
])("keeps the encounters %j as they are, with %i warnings that quote none", (stays, count) => {
  const records = stays.map((stay) => ({ patient: "p", stay, time: "2024-03-01T00:00Z", y: 1 }));
  const { facts, warnings } = decode(records, { source: { fields: { encounter: "stay" } } });
  expect(facts.map(({ encounter }) => encounter)).toEqual(stays);
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/^Some encounter identifiers end in/)));
  expect(String(warnings)).not.toContain("3141");
});
