import assert from "node:assert/strict";
import { GRACE, WINDOW } from "./scenario.js";

const keyOf = (group, id) => `c/${group ?? ""}/${id}`;

export function checkVersions({ topics }, group) {
  const versions = topics.updates.filter((update) => update.group === group).map(({ version }) => version);
  assert.ok(versions.length > 0, "a model was published");
  assert.deepEqual(
    versions,
    versions.map((_, i) => i + 1),
    "versions count up by one",
  );
  for (const { value } of topics.published) {
    if (value?.group === group)
      assert.ok(value.modelVersion <= versions.length, "a record names a published model");
  }
}

function checkPatients({ topics, truth }) {
  const kept = truth.filter(({ isErased }) => !isErased);
  assert.deepEqual(
    [...topics.imputed.keys()].sort(),
    kept.map(({ group, id }) => keyOf(group, id)).sort(),
    "nobody is lost, and nobody erased or merged away stays",
  );
  for (const { group, id, time, expected } of kept) {
    const record = topics.imputed.get(keyOf(group, id));
    const { a, b } = record.values;
    const observed = { a: a.value, ...(!b.imputed && b.value !== null && { b: b.value }), y: record.outcome };
    assert.deepEqual([record.time, observed], [time, expected], `${id} has the values that stand`);
  }
  const state = topics.stateText();
  for (const { id, firstId } of truth.filter(({ isErased }) => isErased)) {
    assert.ok(!state.includes(id) && !state.includes(firstId), `erased ${id} is gone from the state`);
  }
}

function checkWindows({ topics, truth, window, end }, group) {
  const members = truth.filter((patient) => patient.group === group && !patient.isErased);
  const updates = topics.updates.filter((update) => update.group === group);
  const last = updates.at(-1);
  if (window.type === "sliding") {
    assert.equal(
      last.patients,
      members.filter(({ time }) => time > end - WINDOW).length,
      "the last window is whole",
    );
  } else if (window.type === "cumulative") {
    assert.ok(
      last.patients <= window.maxPatients && last.patients > window.maxPatients - 10,
      "the last window is full",
    );
  } else {
    const closed = Array.from({ length: Math.floor((end - GRACE) / WINDOW) }, (_, i) => i * WINDOW);
    const finals = updates.filter(({ final }) => final);
    assert.deepEqual(
      finals.map(({ windowStart }) => windowStart),
      closed,
      "each window closes once",
    );
    for (const { windowStart, windowEnd, patients } of finals) {
      const expected = members.filter(({ time }) => time >= windowStart && time < windowEnd).length;
      assert.ok(patients >= expected, "a final fit has all its patients");
    }
  }
}

/** Throws where a run has broken a promise. */
export function checkPromises(run) {
  for (const group of new Set(run.truth.map((patient) => patient.group))) {
    checkVersions(run, group);
    checkWindows(run, group);
  }
  checkPatients(run);
  checkDeadLetters(run);
}

export function checkDeadLetters(run) {
  for (const { code, source } of run.topics.deadLetters) {
    assert.ok(
      code === "late" && run.repeated.has(`${source.partition}/${source.offset}`),
      `only a repeat may be refused, not ${code}`,
    );
  }
}
