// Kafka's records hold numbers as zigzag varints. These use arithmetic, since a difference of times can pass 32 bits.

export function varintLength(value: number): number {
  let length = 1;
  for (let rest = zigzag(value); rest >= 128; rest = Math.floor(rest / 128)) length++;
  return length;
}

/** Gives the position after the number. */
export function writeVarint(target: Buffer, at: number, value: number): number {
  let rest = zigzag(value);
  for (; rest >= 128; rest = Math.floor(rest / 128)) target[at++] = (rest % 128) + 128;
  target[at] = rest;
  return at + 1;
}

function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}
