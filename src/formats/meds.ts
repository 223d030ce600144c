// Conventions of MEDS, the Medical Event Data Standard, which other long tables of events share.

/** Whether a code is that of the event whose time is the patient's birth date. */
export const isBirthCode = (code: string): boolean =>
  code.length <= 13 && /^(?:(?:meds_)?birth|dob|date_of_birth)$/i.test(code);

/** Splits a code such as `GENDER//F` into its family and the answer that follows. Null for any other code. */
export function splitCode(code: string): { family: string; answer: string } | null {
  const [, family, answer] = /^([^/:]+)\/\/(.+)$/s.exec(code) ?? [];
  return family === undefined ? null : { family, answer: answer! };
}

/** Whether a file, given by its name and those of the folders above it, describes a MEDS data set and holds no events. */
export const isMedsMetadata = ([file, folder]: readonly string[]): boolean =>
  folder === "metadata" && /^(?:(?:subject|patient)_splits|codes|dataset)$/.test(file!);
