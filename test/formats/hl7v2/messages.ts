/** A segment from its fields by number. */
export function segment(name, fields = {}) {
  const first = name === "MSH" ? 2 : 1;
  const all =
    name === "MSH" ? { 2: "^~\\&", 7: "20240301120000", 9: "ORU^R01", 12: "2.5.1", ...fields } : fields;
  const last = Math.max(first, ...Object.keys(all).map(Number));
  return [name, ...Array.from({ length: last - first + 1 }, (_, i) => all[first + i] ?? "")].join("|");
}

export const obx = (fields = {}) =>
  segment("OBX", { 2: "NM", 3: "2160-0^Creatinine^LN", 5: "1.2", 6: "mg/dL", 11: "F", ...fields });

/** A result message: one patient, one order. */
export const oru = (results = [obx()], { msh = {}, pid = {}, obr = {} } = {}) =>
  [
    segment("MSH", msh),
    segment("PID", { 3: "p1", ...pid }),
    segment("OBR", { 3: "order1", 4: "BMP", 7: "20240301100000", ...obr }),
    ...results,
    "",
  ].join("\r");

export const adt = (trigger, segments, msh = {}) =>
  [segment("MSH", { 9: `ADT^${trigger}`, ...msh }), ...segments, ""].join("\r");
