import fc from "fast-check";

const splinter = fc.oneof(
  fc.uint8Array({ maxLength: 4 }).map(Buffer.from),
  fc
    .constantFrom(...'"{}[],;:|^\\\r\n .-e0', "\xfe\xff\xff\xff\x07")
    .map((text) => Buffer.from(text, "latin1")),
);

/** Good bytes with a few stretches cut out or replaced, which reach far deeper than random ones. */
export const damaged = (good: Buffer) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(good.length)), fc.nat(3), splinter), { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, put]) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]),
        good,
      ),
    );
