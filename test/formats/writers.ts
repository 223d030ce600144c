/** One result in each format, as a sender would write it. */
const DEFAULTS = { patient: "p1", time: "2024-03-01T10:30:00Z", code: "2160-0", value: 1.2 };

const HL7_STATUS = { preliminary: "P", final: "F", corrected: "C", "entered-in-error": "W", cancelled: "X" };
const hl7Time = (time) =>
  String(time ?? "")
    .replace(/^(\d{4})-(\d\d)-(\d\d)/, "$1$2$3")
    .replace(/[T:]/g, "")
    .replace("Z", "+0000");
const hl7Text = (text) => String(text ?? "").replaceAll("^", "\\S\\");

function segment(name, fields) {
  const last = Math.max(...Object.keys(fields).map(Number));
  return [name, ...Array.from({ length: last }, (_, at) => fields[at + 1] ?? "")].join("|");
}

const WRITERS = {
  record: {
    fields: { issued: "issued", status: "status" },
    write({ patient, time, issued, status, code, value, unit, comparator }) {
      const name = code === "2160-0" ? "creatinine" : code;
      return {
        patient,
        time,
        issued,
        status,
        [name]: unit || comparator ? { value, unit, comparator } : value,
      };
    },
  },
  result: {
    fields: { unit: "unit", issued: "issued", status: "status", id: "id" },
    write: ({ comparator, value, ...rest }) => ({ ...rest, value: comparator ? comparator + value : value }),
  },
  fhir: {
    write: ({ patient, time, issued, status = "final", id, code, value, unit, comparator }) => ({
      resourceType: "Observation",
      id,
      status,
      issued,
      effectiveDateTime: time,
      subject: patient === undefined ? undefined : { reference: `Patient/${patient}` },
      code: { coding: [{ system: "http://loinc.org", code }] },
      ...(typeof value === "number"
        ? { valueQuantity: { value, unit, comparator } }
        : { valueString: value }),
    }),
  },
  hl7v2: {
    write: ({ patient, time, issued, status = "final", id, code, value, unit, comparator }) =>
      [
        "MSH|^~\\&|LAB|A|||||ORU^R01|1|P|2.5",
        segment("PID", { 3: patient }),
        segment("OBR", { 3: id, 22: hl7Time(issued) }),
        segment("OBX", {
          2: comparator ? "SN" : "NM",
          3: `${code}^^LN`,
          5: comparator ? `${comparator}^${value}` : hl7Text(value),
          6: hl7Text(unit),
          11: HL7_STATUS[status],
          14: hl7Time(time),
        }),
      ].join("\r"),
  },
};

export const FORMATS = Object.keys(WRITERS);
export const sourceOf = (format) => ({ format, fields: WRITERS[format].fields });
export const write = (format, result) => WRITERS[format].write({ ...DEFAULTS, ...result });
