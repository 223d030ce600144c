const MIB = 1024 * 1024;

/** Every bound on input and state. Past one, the message or value is refused and the rest goes on. */
export const LIMITS = {
  messageBytes: 16 * MIB,
  lineBytes: 16 * MIB,
  decompressedBytes: 64 * MIB,
  /** A workbook's sheets, a Parquet page, and a Parquet file that comes gzipped or through a pipe. */
  unpackedBytes: 256 * MIB,
  /** What a workbook's sheets span, and the values of a Parquet page. */
  unpackedCells: 20_000_000,
  folderFiles: 1_000_000,
  nesting: 64,
  arrayLength: 100_000,
  /** Numbers, texts, objects and lists in one JSON or Avro message, at any depth. */
  valuesPerMessage: 1_000_000,
  identifierLength: 512,
  /** Columns of a table, and distinct fields of a JSON or Avro file that is read as one. */
  tableColumns: 10_000,
  variables: 500,
  levels: 100,
  groups: 1_000,
  factsPerPatient: 50_000,
  /** The rows that `repeat` may make of one episode. */
  rowsPerEpisode: 50_000,
  patientsPerWindow: 1_000_000,
  /** Patients with no time yet: a birth date alone, or results that wait for their anchor. */
  waitingPatients: 200_000,
  /** Erasures and deletions remembered, so that a fact they void stays void when it comes late. */
  rememberedRemovals: 100_000,
  /** A group's newest versions that are kept although they were never chosen and made no forecast. */
  unusedVersions: 100,
  /** Changes of a group's serving model that its status shows. `models list` shows them all. */
  recentServingChanges: 100,
  /** The reason given for such a change. */
  reasonLength: 1_000,
  labelLength: 128,
  /** An age above it comes of a placeholder, or of a date shifted to hide the very old. */
  ageYears: 120,
  /** Series by variable or coefficient in one scrape. Further groups get only their summary metrics. */
  detailSeries: 50_000,
  /** Past coefficients that the status page keeps, over all groups. */
  historyValues: 1_000_000,
  /** Types that one registered schema takes from other subjects. */
  schemaReferences: 1_000,
  /** A saved model's file. */
  modelBytes: 64 * MIB,
  deadLetterPayloadBytes: 64 * 1024,
} as const;
