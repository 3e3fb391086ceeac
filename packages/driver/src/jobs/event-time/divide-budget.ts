/** A lane with unread input, as the pacer knows it. */
export interface PacedLane {
  readonly unreadBytes: number;
  /** Its largest event time so far, or `-Infinity`. */
  readonly time: number;
  /** How many of its bytes cover a millisecond of event time, if that has been seen. */
  readonly bytesPerMs: number | undefined;
  /** The last plan read some of it. */
  readonly wasRead: boolean;
}

/** A first piece of a lane should hold a few records, or it tells nothing. */
const SMALLEST_FIRST_PIECE_BYTES = 4096;
const SEARCH_STEPS = 60;

/** Gives the bytes to read of each lane. A lane without a time holds the watermark still, so those come first. */
export function divideBudget(lanes: readonly PacedLane[], budgetBytes: number): number[] {
  const shares = new Map(lanes.map((lane) => [lane, 0]));
  let left = budgetBytes;
  const give = (lane: PacedLane, bytes: number): void => {
    const given = Math.min(Math.ceil(bytes), lane.unreadBytes - shares.get(lane)!, left);
    shares.set(lane, shares.get(lane)! + given);
    left -= given;
  };
  const giveEqually = (among: readonly PacedLane[]): void =>
    among
      .toSorted((a, b) => a.unreadBytes - b.unreadBytes)
      .forEach((lane, index) => give(lane, left / (among.length - index)));

  const timeless = lanes.filter(({ time }) => time === -Infinity);
  const firstPiece = Math.max(SMALLEST_FIRST_PIECE_BYTES, budgetBytes / lanes.length);
  for (const lane of timeless) if (!lane.wasRead) give(lane, firstPiece);
  // These were read and gave no time, perhaps because a filter drops their records. Nothing closes until they do.
  giveEqually(timeless.filter(({ wasRead }) => wasRead));
  const timed = lanes.filter(({ time }) => time > -Infinity).sort((a, b) => a.time - b.time);
  bytesToCommonTime(timed, left).forEach((bytes, index) => give(timed[index]!, bytes));
  giveEqually(lanes);
  return [...shares.values()];
}

/** Finds the time that the lanes can all reach within the budget, and gives what each must read to get there. */
function bytesToCommonTime(slowestFirst: readonly PacedLane[], budgetBytes: number): number[] {
  // A lane whose pace has not been seen is taken to last as long as a typical one. With nothing to go by, all are taken
  // to be so dense that the slowest gets the whole budget.
  const spans = slowestFirst.flatMap(({ unreadBytes, bytesPerMs }) => (bytesPerMs ? unreadBytes / bytesPerMs : []));
  const typicalMs = Math.max(1, spans.sort((a, b) => a - b)[spans.length >> 1] ?? 1);
  const lanes = slowestFirst.map(({ time, unreadBytes, bytesPerMs = Math.max(1, unreadBytes) / typicalMs }) => ({
    aheadMs: time - slowestFirst[0]!.time,
    unreadBytes,
    bytesPerMs,
  }));
  const bytesTo = (ms: number): number[] =>
    lanes.map((lane) => Math.min(lane.unreadBytes, Math.max(0, ms - lane.aheadMs) * lane.bytesPerMs));
  let low = 0;
  let high = lanes.reduce((most, lane) => Math.max(most, lane.aheadMs + lane.unreadBytes / lane.bytesPerMs), 0);
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const middle = (low + high) / 2;
    if (bytesTo(middle).reduce((sum, bytes) => sum + bytes, 0) < budgetBytes) low = middle;
    else high = middle;
  }
  return bytesTo(high);
}
