import { createServer } from "node:http";
import { expect, it, onTestFinished } from "vitest";
import { Registry } from "../../src/kafka/registry/client.js";
import { freePort } from "../support/broker-wait.js";

const { signal } = new AbortController();
/** Gives up at the first outage, where a node would wait. */
const noRetries = {
  onFailure(_request, failure) {
    throw failure;
  },
  onEnd() {},
};

/** A registry that answers 404 with `body` to every request but those in `routes`. */
async function registry(body: string, routes: Record<string, unknown> = {}, query = "") {
  const port = await freePort();
  const server = createServer(({ url }, response) => {
    if (url in routes) response.end(JSON.stringify(routes[url]));
    else response.writeHead(404).end(body);
  }).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  return new Registry({ url: `http://127.0.0.1:${port}${query}` }, noRetries);
}

it("takes Karapace's 404 for a route that it lacks as an unknown schema, and not as a working URL", async () => {
  const karapace = await registry('"Not Found"');
  expect(await karapace.schema("guid 0a1b2c3d-1111-2222-3333-444455556666", "a-value", signal)).toBe(
    "absent",
  );
  await expect(karapace.latest("a-value", signal)).rejects.toThrow("Cannot reach");
});

it.each(["", "<html>Not Found</html>", '{"detail":"Not Found"}', '{"error_code":404}'])(
  "takes a 404 with the body %j as an unknown schema only while the registry answers otherwise",
  async (body) => {
    for (const route of ["/schemas/types", "/subjects"])
      expect(await (await registry(body, { [route]: [] })).schema(7, "a-value", signal)).toBe("absent");
    await expect((await registry(body)).schema(7, "a-value", signal)).rejects.toThrow("Cannot reach");
  },
);

it("sends the query of its URL with each request, and never shows it", async () => {
  const routes = { "/schemas/ids/7?subject=a-value&key=secret": { schema: '"string"' } };
  const keyed = await registry("", routes, "?key=secret");
  expect(await keyed.schema(7, "a-value", signal)).toEqual({ schema: '"string"' });
  await expect(keyed.latest("a-value", signal)).rejects.toThrow(/^(?!.*secret)Cannot reach/);
});

it("does not look up an id of Apicurio's in another registry", async () => {
  const other = await registry("", { "/schemas/ids/7?subject=a-value": { schema: '"string"' } });
  expect(await other.schema("globalId 7", "a-value", signal)).toBe("foreign");
});
