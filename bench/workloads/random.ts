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

function shuffledRange(length: number, below: Random): Uint32Array {
  const numbers = new Uint32Array(length);
  for (let index = 0; index < length; index++) {
    const other = below(index + 1);
    numbers[index] = numbers[other]!;
    numbers[other] = index;
  }
  return numbers;
}

/** Gives every key once, in shuffled order, so that the state fills, and then what `draw` gives. */
export function everyKeyThen(keys: number, below: Random, draw: () => number): () => number {
  const firstVisits = shuffledRange(keys, below);
  let visit = 0;
  return () => (visit < keys ? firstVisits[visit++]! : draw());
}

/** Draws rank `r`, from 0, in proportion to 1 / (r + 1.5): the inverse of that curve's integral, rounded down. */
export function zipf(ranks: number, below: Random): () => number {
  const step = Math.log(ranks + 1) / 2 ** 32;
  return () => Math.floor(Math.exp(below(2 ** 32) * step)) - 1;
}
