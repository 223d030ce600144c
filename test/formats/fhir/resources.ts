export const loinc = (code) => ({ coding: [{ system: "http://loinc.org", code }] });

export const observation = (fields = {}) => ({
  resourceType: "Observation",
  id: "o1",
  status: "final",
  code: loinc("2160-0"),
  subject: { reference: "Patient/p1" },
  effectiveDateTime: "2024-03-01T10:00:00Z",
  valueQuantity: { value: 1.2, system: "http://unitsofmeasure.org", code: "mg/dL" },
  ...fields,
});

export const patient = (fields = {}) => ({ resourceType: "Patient", id: "p1", ...fields });

/** Takes resources, or whole entries. */
export const bundle = (items, fields = {}) => ({
  resourceType: "Bundle",
  type: "collection",
  entry: items.map((item) => (item.resourceType ? { resource: item } : item)),
  ...fields,
});

export const deletion = (url) => ({ request: { method: "DELETE", url } });
