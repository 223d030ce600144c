// biome-ignore-all lint/suspicious/noControlCharactersInRegex: binary files open with control characters
const UNREAD: readonly (readonly [opening: string, advice: string])[] = [
  [
    "\xd0\xcf\x11\xe0",
    "It is an old xls workbook, or one with a password. Save it as xlsx or CSV, with none",
  ],
  ["PARE\x15", "It is encrypted Parquet"],
  ["%PDF-", "It is a PDF document"],
  ["\x28\xb5\x2f\xfd", "It is compressed with zstd. Unpack it, or use gzip"],
  ["BZh91AY", "It is compressed with bzip2. Unpack it, or use gzip"],
  ["\xfd7zXZ", "It is compressed with xz. Unpack it, or use gzip"],
  ["7z\xbc\xaf", "It is a 7-Zip archive. Unpack it first"],
  ["\xc3\x01", "It is one Avro message, where an Avro container file is needed"],
];

/**
 * The opening bytes of the files of statistics packages and databases. Older Stata files start with their
 * release number.
 */
const OTHER_PROGRAMS: readonly (readonly [opening: RegExp, format: string, exporter?: string])[] = [
  [/^<stata_dta>|^[f-s][\x01\x02]\x01/, "a Stata data file", "Stata's export delimited"],
  [/^\$FL[23]@\(#\)|^.{0,500}SPSS\s?PORT FILE/s, "an SPSS data file", "SPSS's Save As"],
  [/^\0{12}\xc2\xea\x81[`c]/, "a SAS data set", "SAS's PROC EXPORT"],
  [/^HEADER RECORD\*{7}LIB|^\*\*COMPRESSED\*\*/, "a SAS transport file", "SAS's PROC EXPORT"],
  [/^(?:\xef\xbb\xbf)?(?:\s|%[^\n]*\n)*@relation\s/i, "a Weka ARFF file", "Weka's CSVSaver"],
  [/^RD[AXB][23]\n|^X\n\0\0\0[\x02\x03]/, "an R data file (RDS or RData)", "R's write.csv"],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", "MATLAB's writetable"],
  [/^ARROW1\0|^FEA1\0/, "an Arrow (Feather) file"],
  [/^ORC[\0-\x1f]/, "an ORC file"],
  [/^\x89HDF\r\n/, "an HDF5 file"],
  [/^\x80[\x04\x05]\x95/, "a Python pickle"],
  [/^SQLite format 3\0/, "a SQLite database"],
  [/^.{8}DUCK.\0/s, "a DuckDB database"],
  [/^.{4}Standard (?:Jet|ACE) DB/s, "an Access database"],
];

const MARKUP = /^(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|\w+ xmlns)/i;
const HL7_HEADER = /(?:^|[\r\n\v])(?:\xef\xbb\xbf)?[ \t]{0,16}(?:MSH|FHS|BHS)[^\w\s]{3}/;
const REMARKS = /^(?:\/\/|#|```)/;
const JSON_OPENING = /^\W?(?:\{\s*(?:"|\}|$)|\[\s*(?:\{|\]|$))/;
const JSON_NAME = /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i;
/** Line ends, the padding of fixed-width exports, and the framing of MLLP and of JSON sequences. */
const CONTROLS_IN_TEXT = "\t\n\v\f\r\0\x1a\x1b\x1c\x1e";
const SNIFFED_LENGTH = 4096;
/** An ARFF file may open with pages of comments. */
const LONGEST_PREAMBLE = 65_536;
const SNIFFED_LINES = 5;

/** Why a file that opens like this cannot be read, or null if it may be. */
export function whyUnreadable(opening: string): string | null {
  const known = UNREAD.find(([magic]) => opening.startsWith(magic));
  if (known) return known[1];
  const sample = opening.slice(0, LONGEST_PREAMBLE);
  const [, format, exporter] = OTHER_PROGRAMS.find(([pattern]) => pattern.test(sample)) ?? [];
  if (format) return `It is ${format}. Save it as CSV ${exporter ? `with ${exporter}` : "or Parquet"}`;
  if (opening.startsWith("ustar", 257)) return "It is a tar archive. Unpack it first";
  if (MARKUP.test(opening)) return "It is XML or HTML. FHIR is read as JSON, and HL7 v2 in its pipe encoding";
  const start = [...sample.slice(0, SNIFFED_LENGTH)];
  const controls = start.filter((one) => one < " " && !CONTROLS_IN_TEXT.includes(one)).length;
  const isBinary = controls > start.length / 25 || /^.?\0/s.test(sample);
  return isBinary ? "It is not text in UTF-8, UTF-16 or Windows-1252, nor Avro, Parquet or xlsx" : null;
}

/** Tells a text file's kind by its content. The name decides only for a file that shows no sign of any kind. */
export function sniffText(opening: string, path: string): "hl7" | "json" | "table" {
  const sample = opening.trimStart().slice(0, SNIFFED_LENGTH);
  const lines = sample.split(/[\r\n]+/).map((line) => line.trim());
  const first = lines.filter((line) => line !== "" && !REMARKS.test(line)).slice(0, SNIFFED_LINES);
  if (JSON_OPENING.test(first[0] ?? "")) return "json";
  if (HL7_HEADER.test(sample)) return "hl7";
  // The first line of JSON Lines may be the broken one.
  if (first.some((line) => line.startsWith('{"'))) return "json";
  return JSON_NAME.test(path) && !/^"?[\w ]+"?[,;\t|]/.test(first[0] ?? "") && first.length > 0
    ? "json"
    : "table";
}
