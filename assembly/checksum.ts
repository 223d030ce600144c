// CRC-32C's polynomial divides x^209 + x^144 + x^54 + x^39 + x^14 + 1, and still does when x is replaced by
// x^128. A word of 16 bytes can therefore be added to five later ones and dropped, without changing the
// checksum.
const WORD: usize = 16;
const DEGREE: usize = 209;

function addAt(at: usize, power: usize, word: v128): void {
  const later = at + (DEGREE - power) * WORD;
  v128.store(later, v128.xor(v128.load(later), word));
}

/**
 * Folds the first `length` bytes of memory into a shorter tail, and returns where that tail begins. `crc` is
 * the checksum of the bytes that came before them.
 */
export function fold(crc: i32, length: usize): usize {
  store<i32>(0, load<i32>(0) ^ crc);
  let at: usize = 0;
  for (; at + (DEGREE + 1) * WORD <= length; at += WORD) {
    const word = v128.load(at);
    addAt(at, 144, word);
    addAt(at, 54, word);
    addAt(at, 39, word);
    addAt(at, 14, word);
    addAt(at, 0, word);
  }
  return at;
}
