import { describe, expect, it, vi } from "vitest";
import { SprimeError } from "../../src/errors.js";
import { serve } from "../../src/observe/server.js";
import { sharedRendering } from "../../src/observe/shared-rendering.js";
import { sampleMonitor, served, statusOf, update } from "./sample-node.js";

describe("the HTTP server", () => {
  it("is ready only while every part works, and healthy until one is dead", async () => {
    const monitor = sampleMonitor();
    const { url, text } = await served(monitor);
    const probes = () =>
      Promise.all(["/healthz", "/readyz"].map(async (path) => (await fetch(url + path)).status));

    expect(await probes()).toEqual([200, 503]);
    monitor.condition("broker", "ok");
    expect(await probes()).toEqual([200, 503]);
    monitor.condition("cohort", "ok");
    expect(await probes()).toEqual([200, 200]);
    monitor.condition("registry", "waiting", "the registry does not answer");
    expect(await probes()).toEqual([200, 503]);
    expect(await text("/readyz")).toContain("the registry does not answer");
    expect(await text("/metrics")).toContain('sprime_component_ok{component="registry"} 0');
    monitor.condition("registry", "ok");
    expect(await probes()).toEqual([200, 200]);
    monitor.condition("ingest", "dead");
    expect(await probes()).toEqual([503, 503]);
    expect(await text("/metrics")).toContain("\nsprime_healthy 0\n");
  });

  it("renders the metrics a few times at most for a hundred scrapes at once", async () => {
    const monitor = sampleMonitor();
    monitor.watch(() => Array.from({ length: 40 }, (_, i) => statusOf(update({ group: `g${i}` }))));
    const { text } = await served(monitor);
    const renderings = vi.spyOn(monitor.groups, "recent");
    const scrapes = await Promise.all(Array.from({ length: 100 }, () => text("/metrics")));
    expect(scrapes.every((scrape) => scrape.includes('group="g39"'))).toBe(true);
    expect(renderings.mock.calls.length).toBeLessThan(20);
  });

  it("refuses other paths and methods", async () => {
    const { url } = await served(sampleMonitor());
    expect((await fetch(`${url}//%zz`)).status).toBe(404);
    expect((await fetch(`${url}/metrics`, { method: "POST" })).status).toBe(405);
    expect((await fetch(`${url}/status.json?show=%zz&show=__proto__`)).status).toBe(200);
  });

  it("answers 500 with no word of the cause's data, and goes on", async () => {
    const monitor = sampleMonitor();
    monitor.watch(() => JSON.parse("Jane Marker"));
    const { url } = await served(monitor);
    const response = await fetch(`${url}/metrics`);
    expect(response.status).toBe(500);
    expect(await response.text()).not.toContain("Jane");
    expect((await fetch(`${url}/healthz`)).status).toBe(200);
  });

  it("names the address and the remedy when its port is taken", async () => {
    const port = Number(new URL((await served(sampleMonitor())).url).port);
    await expect(serve(sampleMonitor(), { host: "127.0.0.1", port })).rejects.toEqual(
      new SprimeError(
        `Cannot listen on 127.0.0.1:${port}: another process has the port. Stop it, or change http.port`,
      ),
    );
  });
});

it("a shared rendering is never older than its caller, and outlives a failure", async () => {
  const started = [];
  const render = sharedRendering(
    () => new Promise<number>((resolve, reject) => started.push({ resolve, reject })),
  );
  const early = Promise.allSettled([render(), render()]);
  await vi.waitUntil(() => started.length === 1);
  const late = Promise.all([render(), render()]);
  started[0].reject(new Error());
  await vi.waitUntil(() => started.length === 2);
  started[1].resolve(2);
  expect([await early, await late]).toMatchObject([
    [{ status: "rejected" }, { status: "rejected" }],
    [2, 2],
  ]);
});
