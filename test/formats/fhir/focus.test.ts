import { expect, it } from "vitest";
import { decode } from "../decoding.js";
import { observation } from "./resources.js";

const read = (reference) => decode([observation({ focus: [{ reference }] })], { source: { format: "fhir" } });

it.each(["Patient/fetus", "RelatedPerson/donor"])("does not give the subject a value of %s", (reference) => {
  expect(read(reference)).toMatchObject({ rows: [], codes: ["unsupported"] });
});

it.each(["Patient/p1", "Condition/tumour", "Device/pump"])("reads a result about %s", (reference) => {
  expect(read(reference).values).toEqual({ creatinine: 1.2 });
});
