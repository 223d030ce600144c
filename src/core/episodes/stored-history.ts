import { AvroReader } from "../../facts/binary/reader.js";
import { AvroWriter } from "../../facts/binary/writer.js";
import { FORMAT_VERSION, readVersioned } from "../../facts/format-version.js";
import type { Forecast } from "../outputs.js";
import { STATE_TOPIC } from "../patients/state-entries.js";
import type { EpisodeMemory, KeyForm, Lane, PastEpisode, Publication } from "./episode.js";

export interface StoredHistory {
  readonly sealedPages: number;
  readonly openPage: string;
  readonly facts: number;
  readonly episodes: readonly EpisodeMemory[];
  readonly past: readonly PastEpisode[];
  readonly hasDeparted: boolean;
}

const KEY_FORMS: readonly KeyForm[] = ["none", "plain", "timed"];
const FORECAST_STATES = ["ahead", "due", "missed", "made"] as const;

const writer = new AvroWriter();

/** A patient's entry in the state topic: schemas/internal/patient.avsc, or patient-1.avsc in format 1. */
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
    return writer.take();
  },
  decode: (bytes: Buffer): StoredHistory =>
    readVersioned(STATE_TOPIC, bytes, (body) => {
      const reader = new AvroReader(body);
      const isFirstFormat = bytes[0] === 1;
      const history = {
        sealedPages: reader.int(),
        openPage: take(reader, body, reader.int()).toString("latin1"),
        facts: reader.int(),
        episodes: reader.items(() => readMemory(reader, body, isFirstFormat)),
        past: reader.items(() => readPast(reader, isFirstFormat)),
        hasDeparted: reader.int() !== 0,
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
  const { published, forecast, isLate } = episode;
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
}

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

function readMemory(reader: AvroReader, body: Buffer, isFirstFormat: boolean): EpisodeMemory {
  const readPublication = (): Publication => ({
    digest: reader.double(),
    gaps: reader.items(() => take(reader, body, 4).readFloatLE()),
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
    forecast: state === "made" ? made! : state,
    isLate: reader.int() !== 0,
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
