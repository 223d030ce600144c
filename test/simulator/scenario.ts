import { configWith, DAY, HOUR, patient, record } from "../core/fixtures.js";

export const SOURCE_PARTITIONS = 3;
export const WINDOW = 10 * DAY;
export const GRACE = 3 * DAY;
export const WINDOWS = [
  { type: "sliding", size: "10d" },
  { type: "tumbling", size: "10d", grace: "3d" },
  { type: "cumulative", maxPatients: 45 },
];

/**
 * A feed with corrections, withdrawals, merges and erasures, spread over partitions at random, and
 * beside it the truth that it tells, worked out with none of the code under test.
 */
export function scenario(random) {
  const below = (n) => Math.floor(random() * n);
  const isSplit = random() < 0.5;
  const window = WINDOWS[below(3)];
  const config = configWith({ window, refit: { every: "10s" }, ...(isSplit && { splitBy: "site" }) });
  const messages = [];
  const truth = [];

  for (let i = 0; i < 140; i++) {
    const id = `patient-${i}-`;
    const time = i * 6 * HOUR + below(HOUR);
    const group = isSplit ? `site${i % 2}` : null;
    const labels = isSplit ? { site: group } : {};
    const { variables, values } = patient(i, time);
    const send = (fact, delay = below(2 * DAY)) => messages.push({ ...fact, sent: time + delay });
    const result = (who, variable, value, more) =>
      record(
        who,
        time + variable * HOUR,
        { [variable]: value },
        { labels, code: `c${variable}`, ids: [`${i}/${variable}`], ...more },
      );
    const fate = random();
    const firstId = fate < 0.1 ? `temporary-${i}-` : id;
    const expected = {};

    for (const [k, variable] of variables.entries()) {
      const who = variable === 0 ? firstId : id;
      const delay = 3 * HOUR + below(DAY);
      send(result(who, variable, values[k], { issued: time + 2 }), delay);
      expected["aby"[variable]] = values[k];
      const change = random();
      if (change < 0.1) send(result(who, variable, -99, { issued: time + 1 }), delay + below(DAY));
      else if (change < 0.2) send(result(who, variable, -98, { status: "preliminary" }), delay + below(DAY));
      else if (change < 0.25 && variable === 1) {
        send({ kind: "deletion", ...blank(), id: `${i}/1` }, delay + 1 + below(DAY));
        delete expected.b;
      }
    }
    if (fate < 0.1) send({ kind: "merge", ...blank(), patient: firstId, survivor: id });
    const isErased = fate < 0.02 || fate > 0.94;
    if (isErased) send({ kind: "erasure", ...blank(), patient: id }, 3 * DAY + below(30 * DAY));
    truth.push({ id, firstId, group, time, expected, isErased });
  }

  const end = Math.max(...messages.map((message) => message.time ?? 0));
  return { config, window, partitions: spread(messages, below), truth, end };
}

function blank() {
  const { origin, issued } = record("", 0, {});
  return { origin, issued };
}

export function spread(messages, below) {
  const partitions = Array.from({ length: SOURCE_PARTITIONS }, () => []);
  for (const message of messages.sort((a, b) => a.sent - b.sent)) {
    const partition = below(SOURCE_PARTITIONS);
    const offset = partitions[partition].length;
    partitions[partition].push({
      ...message,
      position: offset,
      origin: { ...message.origin, partition, offset },
    });
  }
  return partitions;
}
