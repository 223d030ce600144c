import { expect, it } from "vitest";
import { KafkaFailure } from "../../src/kafka/client/failure.js";
import { briefRetries } from "../../src/kafka/retry-policy.js";

it.each([
  [false, 2000, "waits"],
  [false, 10_000, "gives up"],
  [true, 10_000, "waits"],
  [true, 30_000, "gives up"],
])("with other brokers %s and one out of reach for %i ms, a command %s", (mayFailOver, forMs, verdict) => {
  const failure = new KafkaFailure("Cannot reach", "retry", "UNREACHABLE");
  const trouble = () => briefRetries(() => mayFailOver).onFailure({}, failure, forMs);
  if (verdict === "waits") expect(trouble).not.toThrow();
  else expect(trouble).toThrow(failure);
});
