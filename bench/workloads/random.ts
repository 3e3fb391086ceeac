/** Draws a whole number from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

/** A Weyl sequence through MurmurHash3's finalizer. */
export function seededRandom(seed: number): Random {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

export function shuffledRange(length: number, below: Random): Uint32Array {
  const numbers = new Uint32Array(length);
  for (let index = 0; index < length; index++) {
    const other = below(index + 1);
    numbers[index] = numbers[other]!;
    numbers[other] = index;
  }
  return numbers;
}
