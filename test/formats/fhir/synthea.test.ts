import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { parseConfig } from "../../../src/config/load.js";
import { assembled } from "../../support/assembled.js";
import { hasSharedData, sharedPath } from "../../support/prerequisite.js";

const FOLDER = sharedPath("data/fhir-synthea/bundles");

/** A bundle's row, worked out with none of the decoder. */
function expectedRow(name) {
  const resources = JSON.parse(gunzipSync(readFileSync(`${FOLDER}/${name}`))).entry.map(
    ({ resource }) => resource,
  );
  const person = resources.find(({ resourceType }) => resourceType === "Patient");
  const coded = (type, code) =>
    resources
      .filter(({ resourceType }) => resourceType === type)
      .flatMap((resource) => [resource, ...(resource.component ?? [])])
      .filter((one) => (one.code ?? one.medicationCodeableConcept)?.coding[0].code.startsWith(code));
  const numbers = (code) => coded("Observation", code).map(({ valueQuantity }) => valueQuantity.value);
  const weights = numbers("29463-7");
  const values = {
    sex: person.gender,
    weight: expect.closeTo(weights.reduce((sum, one) => sum + one) / weights.length, 6),
    systolic: Math.max(...numbers("8480-6")),
    prediabetes: Math.min(1, coded("Condition", "15777000").length),
    viral_sinusitis: Math.min(1, coded("Condition", "444814").length),
    naproxen: coded("MedicationRequest", "849574").length,
    colonoscopies: coded("Procedure", "73761001").length,
    death: Number("deceasedDateTime" in person),
  };
  return [person.id, values];
}

it.skipIf(!hasSharedData())("reads Synthea's results, diagnoses, drugs, procedures and deaths", async () => {
  const config = parseConfig(readFileSync(sharedPath("configs/fhir-synthea.yaml"), "utf8"));
  const { rows, deadLetters, rejected } = await assembled([FOLDER], config);
  expect([rows.length, deadLetters, rejected]).toEqual([16, [], []]);
  expect(Object.fromEntries(rows.map(({ patient, values }) => [patient, values]))).toMatchObject(
    Object.fromEntries(readdirSync(FOLDER).map(expectedRow)),
  );
});
