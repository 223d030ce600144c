import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { describeError, SprimeError } from "../errors.js";
import { pageBody, reportOf } from "../report/html/page.js";
import { MetricsRegistry } from "./metrics/registry.js";
import { livePage } from "./page/node-page.js";
import type { Readings } from "./readings/readings.js";
import { sharedRendering } from "./shared-rendering.js";

export interface StatusServer {
  readonly url: string;
  close(): Promise<void>;
}

interface HttpAnswer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Buffer;
}

/** The answers that take long to make on a node with many groups. */
interface CostlyAnswers {
  metrics(): Promise<HttpAnswer>;
  page(): Promise<HttpAnswer>;
}

const LISTEN_ADVICE: Readonly<Record<string, string>> = {
  EADDRINUSE: "another process has the port. Stop it, or change",
  EACCES: "this user may not open the port. Change",
};

function reply(status: number, type: string, body: string | Buffer, headers = {}): HttpAnswer {
  return { status, body, headers: { "content-type": type, ...headers } };
}

const json = (status: number, value: unknown): HttpAnswer =>
  reply(status, "application/json", `${JSON.stringify(value)}\n`);

function costlyAnswers(monitor: Readings): CostlyAnswers {
  const registry = new MetricsRegistry(monitor);
  return {
    metrics: sharedRendering(async () =>
      reply(200, registry.contentType, Buffer.from(await registry.render())),
    ),
    page: sharedRendering(async () => {
      const { html, policy } = reportOf(livePage(monitor, []));
      const headers = { "content-security-policy": `${policy}; frame-ancestors 'none'` };
      return reply(200, "text/html; charset=utf-8", Buffer.from(html), headers);
    }),
  };
}

async function answer(
  request: IncomingMessage,
  monitor: Readings,
  costly: CostlyAnswers,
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
      return costly.metrics();
    case "/status.json":
      return json(200, { html: pageBody(livePage(monitor, new URLSearchParams(query).getAll("show"))).text });
    case "/":
      return costly.page();
    default:
      return reply(404, "text/plain", "Not found. Try /, /metrics, /healthz or /readyz\n");
  }
}

/**
 * Serves the metrics, the health routes and the status page. Port 0 takes a free one. `setting` is the key or
 * flag that gave the port, for error messages.
 */
export async function serve(
  monitor: Readings,
  { host, port }: { readonly host: string; readonly port: number },
  setting = "http.port",
): Promise<StatusServer> {
  const costly = costlyAnswers(monitor);
  const server = createServer(async (request, response) => {
    const { status, headers, body } = await answer(request, monitor, costly).catch((error) =>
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
