type Column = Int32Array<ArrayBuffer> | Float64Array<ArrayBuffer>;

const DOUBLES_UP_TO_BYTES = 1024 * 1024;

/**
 * A longer copy with room for `needed` items. A large array grows by a quarter only, so that little memory lies unused.
 * The length is even, so that an array of words can also be viewed as doubles.
 */
export function grown<T extends Column>(array: T, needed: number): T {
  const factor = array.byteLength < DOUBLES_UP_TO_BYTES ? 2 : 1.25;
  const length = 2 * Math.ceil(Math.max(needed, array.length * factor) / 2);
  const longer = new (array.constructor as new (length: number) => T)(length);
  longer.set(array);
  return longer;
}

/** For the few words of a key, a loop is faster than `set`, which needs a subarray. */
export function copyWords(from: Int32Array, fromAt: number, to: Int32Array, toAt: number, count: number): void {
  for (let i = 0; i < count; i++) to[toAt + i] = from[fromAt + i]!;
}
