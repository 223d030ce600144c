import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { describeError, SprimeError } from "../errors.js";
import { pageBody, reportOf } from "../report/html/page.js";
import { MetricsRegistry } from "./metrics/registry.js";
import { livePage } from "./page/node-page.js";
import type { Readings } from "./readings/readings.js";

export interface StatusServer {
  readonly url: string;
  close(): Promise<void>;
}

interface HttpAnswer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

const LISTEN_ADVICE: Readonly<Record<string, string>> = {
  EADDRINUSE: "another process has the port. Stop it, or change",
  EACCES: "this user may not open the port. Change",
};

function reply(status: number, type: string, body: string, headers = {}): HttpAnswer {
  return { status, body, headers: { "content-type": type, ...headers } };
}

const json = (status: number, value: unknown): HttpAnswer =>
  reply(status, "application/json", `${JSON.stringify(value)}\n`);

async function answer(
  request: IncomingMessage,
  monitor: Readings,
  metrics: MetricsRegistry,
): Promise<HttpAnswer> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    return reply(405, "text/plain", "Only GET and HEAD\n", { allow: "GET, HEAD" });
  }
  const [path, query] = (request.url ?? "/").split("?", 2);
  const { healthy, ready, components } = monitor.health;
  switch (path) {
    case "/healthz":
      return json(healthy ? 200 : 503, { healthy, ready, components });
    case "/readyz":
      return json(ready ? 200 : 503, { healthy, ready, components });
    case "/metrics":
      return reply(200, metrics.contentType, await metrics.render());
    case "/status.json":
      return json(200, { html: pageBody(livePage(monitor, new URLSearchParams(query).getAll("show"))).text });
    case "/": {
      const { html, policy } = reportOf(livePage(monitor, []));
      const headers = { "content-security-policy": `${policy}; frame-ancestors 'none'` };
      return reply(200, "text/html; charset=utf-8", html, headers);
    }
    default:
      return reply(404, "text/plain", "Not found. Try /, /metrics, /healthz or /readyz\n");
  }
}

/** Serves the metrics, the health routes and the status page. Port 0 takes a free one, and `setting` is where the user gave it. */
export async function serve(
  monitor: Readings,
  { host, port }: { readonly host: string; readonly port: number },
  setting = "http.port",
): Promise<StatusServer> {
  const metrics = new MetricsRegistry(monitor);
  const server = createServer(async (request, response) => {
    const { status, headers, body } = await answer(request, monitor, metrics).catch((error) =>
      reply(500, "text/plain", `${describeError(error)}\n`),
    );
    response.writeHead(status, {
      ...headers,
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
    });
    response.end(body);
  });
  const shownHost = host.includes(":") ? `[${host}]` : host;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    const advice =
      code in LISTEN_ADVICE
        ? `${LISTEN_ADVICE[code]} ${setting}`
        : `${code}. Check that http.host is an address of this machine`;
    throw new SprimeError(`Cannot listen on ${shownHost}:${port}: ${advice}`);
  }
  return {
    url: `http://${shownHost}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
