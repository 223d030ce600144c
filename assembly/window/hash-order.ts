import { clear, getInt, putInt } from "../vector";

/** Writes the positions of the hashes from the least to the greatest, by a radix sort. The scratch has 1 KiB and a word each. */
export function orderByHash(order: usize, scratch: usize, hashes: usize, count: i32): void {
  let from = order;
  let to = scratch + 1024;
  for (let i = 0; i < count; i++) putInt(from, i, i);
  for (let byte = hashes; byte < hashes + 4; byte++) {
    clear(scratch, 1024);
    for (let i = 0; i < count; i++) {
      const digit = <i32>load<u8>(byte + 4 * i);
      putInt(scratch, digit, getInt(scratch, digit) + 1);
    }
    for (let digit = 0, total = 0; digit < 256; digit++) {
      const size = getInt(scratch, digit);
      putInt(scratch, digit, total);
      total += size;
    }
    for (let at = 0; at < count; at++) {
      const digit = <i32>load<u8>(byte + 4 * getInt(from, at));
      putInt(to, getInt(scratch, digit), getInt(from, at));
      putInt(scratch, digit, getInt(scratch, digit) + 1);
    }
    const sorted = to;
    to = from;
    from = sorted;
  }
}
