type Column = Int32Array<ArrayBuffer> | Float64Array<ArrayBuffer>;

const DOUBLES_UP_TO_BYTES = 1024 * 1024;

/** A longer copy, of even length, with room for `needed` items. Large arrays grow slowly, since their slack is memory. */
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
