import { AvroReader } from "../../../facts/binary/reader.js";
import { AvroWriter } from "../../../facts/binary/writer.js";
import { FORMAT_VERSION, readVersioned } from "../../../facts/format-version.js";
import type { Forecast } from "../../outputs.js";
import { STATE_TOPIC } from "../../patients/state-entries.js";
import type { EpisodeMemory, KeyForm, Lane, PastEpisode, Publication } from "../episode.js";
import type { ForecastRun } from "./forecast-keys.js";
import { ForecastSeries } from "./forecast-series.js";

export interface StoredHistory {
  readonly sealedPages: number;
  readonly openPage: string;
  readonly facts: number;
  readonly episodes: readonly EpisodeMemory[];
  readonly past: readonly PastEpisode[];
  readonly hasDeparted: boolean;
  readonly forecastRuns: readonly ForecastRun[];
}

const KEY_FORMS: readonly KeyForm[] = ["none", "plain", "timed"];
/** Only format 2 has `due`, for a forecast that waited for a model. */
const FORECAST_STATES = ["ahead", "due", "missed", "made", "preceded"] as const;

const writer = new AvroWriter();

/** A patient's entry in the state topic: schemas/internal/patient.avsc, or patient-N.avsc in an earlier format N. */
export const storedHistory = {
  encode(history: StoredHistory): Buffer {
    writer.begin().byte(FORMAT_VERSION);
    writer.int(history.sealedPages);
    writer.latin1(history.openPage);
    writer.int(history.facts);
    writer.count(history.episodes.length);
    for (const episode of history.episodes) writeMemory(episode);
    writer.byte(0);
    writer.count(history.past.length);
    for (const past of history.past) writePast(past);
    writer.byte(0);
    writer.byte(history.hasDeparted ? 1 : 0);
    writer.count(history.forecastRuns.length);
    for (const run of history.forecastRuns) writeRun(run);
    writer.byte(0);
    return writer.take();
  },
  decode: (bytes: Buffer): StoredHistory =>
    readVersioned(STATE_TOPIC, bytes, (body) => {
      const reader = new AvroReader(body);
      const format = bytes[0]!;
      const history = {
        sealedPages: reader.int(),
        openPage: take(reader, body, reader.int()).toString("latin1"),
        facts: reader.int(),
        episodes: reader.items(() => readMemory(reader, body, format)),
        past: reader.items(() => readPast(reader, format === 1)),
        hasDeparted: reader.int() !== 0,
        forecastRuns: format < 3 ? [] : reader.items(() => readRun(reader)),
      };
      if (reader.at !== body.length) throw new RangeError("Bytes are left over");
      return history;
    }),
};

function writeHeading({ group, encounter, time, key }: EpisodeMemory | PastEpisode): void {
  writer.optionalText(group);
  writer.optionalText(encounter);
  writer.double(time);
  writer.int(KEY_FORMS.indexOf(key));
}

function writePast(past: PastEpisode): void {
  writeHeading(past);
  writer.double(past.start);
  writer.double(past.last);
  writer.optionalDouble(past.lateUntil);
}

function writeMemory(episode: EpisodeMemory): void {
  const { published, forecast, isLate, shadow, series } = episode;
  writeHeading(episode);
  if (writer.present(published)) {
    writer.double(published.digest);
    writer.count(published.gaps.length);
    for (const gap of published.gaps) writer.float(gap);
    writer.byte(0);
    writeForecast(published.prediction);
  }
  writer.int(FORECAST_STATES.indexOf(typeof forecast === "string" ? forecast : "made"));
  writeForecast(typeof forecast === "string" ? null : forecast);
  writer.byte(isLate ? 1 : 0);
  writer.optionalDouble(Number.isNaN(shadow) ? null : shadow);
  writer.count(series?.length ?? 0);
  for (let at = 0; series && at < series.length; at++) {
    const rowShadow = series.shadows?.[at] ?? Number.NaN;
    writer.float(series.values[at]!);
    if (writer.present(Number.isNaN(rowShadow) ? null : rowShadow)) writer.float(rowShadow);
    writer.int(series.flags[at]!);
  }
  writer.byte(0);
}

function writeRun({ prefix, first, every, count }: ForecastRun): void {
  writer.text(prefix);
  writer.double(first);
  writer.double(every);
  writer.int(count);
}

function readRun(reader: AvroReader): ForecastRun {
  return { prefix: reader.text(), first: reader.double(), every: reader.double(), count: reader.int() };
}

function readSeries(reader: AvroReader, body: Buffer): ForecastSeries | null {
  let series: ForecastSeries | null = null;
  reader.items(() => {
    const value = readFloat(reader, body);
    const shadow = reader.int() === 0 ? Number.NaN : readFloat(reader, body);
    series ??= new ForecastSeries();
    series.push(value, shadow, reader.int());
  });
  return series;
}

const readFloat = (reader: AvroReader, body: Buffer): number => take(reader, body, 4).readFloatLE();

function writeForecast(forecast: Forecast | null): void {
  if (!writer.present(forecast)) return;
  writer.double(forecast.value);
  writer.long(forecast.modelVersion);
}

function take(reader: AvroReader, body: Buffer, length: number): Buffer {
  if (length < 0 || reader.at + length > body.length) throw new RangeError("Bytes overrun their record");
  reader.at += length;
  return body.subarray(reader.at - length, reader.at);
}

const readLane = (reader: AvroReader): Lane => ({
  group: reader.optionalText(),
  encounter: reader.optionalText(),
});

const readForecast = (reader: AvroReader): Forecast | null =>
  reader.int() === 0 ? null : { value: reader.double(), modelVersion: reader.long() };

function readMemory(reader: AvroReader, body: Buffer, format: number): EpisodeMemory {
  const isFirstFormat = format === 1;
  const readPublication = (): Publication => ({
    digest: reader.double(),
    gaps: reader.items(() => readFloat(reader, body)),
    prediction: isFirstFormat ? null : readForecast(reader),
  });
  const { group, encounter } = readLane(reader);
  if (isFirstFormat)
    return {
      group,
      encounter,
      time: Number.NaN,
      key: "plain",
      published: readPublication(),
      forecast: "ahead",
      isLate: false,
      shadow: Number.NaN,
      series: null,
    };
  const [time, key] = [reader.double(), reader.symbol(KEY_FORMS)];
  const published = reader.int() === 0 ? null : readPublication();
  const [state, made] = [reader.symbol(FORECAST_STATES), readForecast(reader)];
  return {
    group,
    encounter,
    time,
    key,
    published,
    forecast: state === "made" ? made! : state === "due" ? "ahead" : state,
    isLate: reader.int() !== 0,
    shadow: (format < 3 ? null : reader.optionalDouble()) ?? Number.NaN,
    series: format < 3 ? null : readSeries(reader, body),
  };
}

function readPast(reader: AvroReader, isFirstFormat: boolean): PastEpisode {
  const { group, encounter } = readLane(reader);
  if (isFirstFormat)
    return {
      group,
      encounter,
      time: -Infinity,
      key: "plain",
      start: -Infinity,
      last: -Infinity,
      lateUntil: reader.optionalDouble(),
    };
  const [time, key] = [reader.double(), reader.symbol(KEY_FORMS)];
  return {
    group,
    encounter,
    time,
    key,
    start: reader.double(),
    last: reader.double(),
    lateUntil: reader.optionalDouble(),
  };
}
