import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Outbox } from "../../src/core/outbox.js";
import { OutputFolder } from "../../src/files/replay/output-folder.js";
import { forecastJson } from "../../src/formats/output/forecast-json.js";
import { readModel } from "../../src/model/file/read.js";
import { fittedModel } from "../core/saved-models.js";
import { anyForecasts } from "../formats/forecasts.js";
import { jsonLines, scratchFolder } from "../support/cli.js";
import { hasPython, PYTHON } from "../support/python.js";

async function saved(parts, path = scratchFolder()) {
  const folder = new OutputFolder(path);
  folder.write({ ...new Outbox().take(), ...parts });
  const { counts } = folder;
  await folder.save({ html: "report", attachments: [] }).finally(() => folder.close());
  return { path, counts };
}

const READ_AVRO = `import fastavro, json, sys
for record in fastavro.reader(open(sys.argv[1], "rb")): print(json.dumps(record, default=lambda time: time.isoformat(timespec="milliseconds").replace("+00:00", "Z")))`;

it("writes the forecasts that were not taken back, alike in JSON and as fastavro reads them", async () => {
  const kinds = anyForecasts(30);
  const made = Array.from({ length: 2500 }, (_, i) => ({
    key: `k${i}`,
    value: { ...kinds[i % 30], patient: `p${i}` },
  }));
  const takenBack = new Set([0, 7, 1023, 1024, 2499]);
  const tombstones = [...takenBack].map((i) => ({ key: `k${i}`, value: null }));
  const { path, counts } = await saved({ forecasts: [...made, ...tombstones, made[7]] });

  const standing = [...made.filter((_, i) => !takenBack.has(i)), made[7]];
  const text = readFileSync(join(path, "forecasts.jsonl"), "utf8");
  expect(text).toBe(standing.map(({ value }) => `${forecastJson(value)}\n`).join(""));
  expect(counts.forecasts).toBe(standing.length);
  if (!hasPython("fastavro")) return;
  const read = execFileSync(PYTHON, ["-c", READ_AVRO, join(path, "forecasts.avro")], { maxBuffer: 1 << 28 });
  expect(jsonLines(read.toString())).toEqual(jsonLines(text));
});

it("keeps each group's models inside the folder, in place of an earlier replay's", async () => {
  const model = fittedModel();
  const kept = (group, version) => ({
    key: `c/${group}/${version}`,
    value: { cohort: "c", group, version, model },
  });
  const { path } = await saved({ models: [kept(null, 9)] });
  mkdirSync(join(path, "models/mine"));
  writeFileSync(join(path, "models/mine/approved.json"), "{}");
  const long = "é".repeat(128);
  const groups = ["north", "..", "a/b", `${long}1`, `${long}2`];
  await saved(
    {
      models: [...groups.map((group) => kept(group, 2)), kept("north", 1), { key: "c/north/1", value: null }],
    },
    path,
  );

  const files = readdirSync(join(path, "models"), { recursive: true }).filter((name) =>
    name.endsWith(".json"),
  );
  expect(files.sort()).toEqual([
    "c/%2E%2E/2.json",
    "c/a%2Fb/2.json",
    "c/north/2.json",
    ...[1, 2].map(() => expect.stringMatching(/^c\/é+~\w+\/2\.json$/)),
    "mine/approved.json",
  ]);
  expect(readModel(readFileSync(join(path, "models/c/north/2.json"), "utf8"))).toEqual(model);
});
