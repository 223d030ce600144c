import { randomInt } from "node:crypto";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** Asks until the answer is truthy, and gives it. A throw counts as "not yet". */
export async function until<T>(
  what: string,
  ask: () => T | Promise<T>,
  timeoutMs = 120_000,
  hopeless = () => false,
) {
  const deadline = Date.now() + timeoutMs;
  let cause: unknown;
  while (Date.now() < deadline && !hopeless()) {
    const before = process.cpuUsage();
    try {
      const answer = await ask();
      if (answer) return answer;
    } catch (error) {
      cause = error;
    }
    // Reading a whole topic again and again would take the processor from the node that is waited for.
    const busyMs = process.cpuUsage(before).user / 1000;
    await sleep(Math.min(Math.max(200, 4 * busyMs), 2000));
  }
  throw new Error(`Gave up waiting for ${what}`, { cause });
}

/** Below the range of outgoing connections, one of which could take the port of a broker that is restarting. */
export async function freePort(): Promise<number> {
  const port = randomInt(15_000, 32_000);
  const server = createServer();
  const isFree = await new Promise((resolve) =>
    server
      .on("error", () => resolve(false))
      .listen(port, "127.0.0.1", () => server.close(() => resolve(true))),
  );
  return isFree ? port : freePort();
}
