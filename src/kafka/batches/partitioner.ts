const MIX = 0x5bd1e995;

/** The partition that Java's default partitioner gives the key in [`from`, `to`): murmur2, made positive. */
export function partitionOf(bytes: Uint8Array, partitions: number, from = 0, to = bytes.length): number {
  const whole = to - ((to - from) & 3);
  let hash = 0x9747b28c ^ (to - from);
  for (let at = from; at < whole; at += 4) {
    const word = Math.imul(
      bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24),
      MIX,
    );
    hash = Math.imul(hash, MIX) ^ Math.imul(word ^ (word >>> 24), MIX);
  }
  for (let at = whole; at < to; at++) hash ^= bytes[at]! << (8 * (at - whole));
  if (whole < to) hash = Math.imul(hash, MIX);
  hash = Math.imul(hash ^ (hash >>> 13), MIX);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}
