import { describe, expect, it } from "vitest";
import { SprimeError } from "../../src/errors.js";
import { serve } from "../../src/observe/server.js";
import { sampleMonitor, served } from "./sample-node.js";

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
