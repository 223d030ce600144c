import { expect, it } from "vitest";
import { Identifiers } from "../../src/formats/feed/identifiers.js";

it("gives a patient one identifier, while its cache fills, is passed over and is taken up again", () => {
  const identifiers = new Identifiers("patient", "a key");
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
