/** The time as a job sees it. Tests swap it for one that jumps to each alarm. */
export interface Clock {
  now(): number;
  /** Returns a function that cancels the alarm. */
  setAlarm(time: number, ring: () => void): () => void;
}

/** The longest delay that `setTimeout` takes. An alarm that rings early is set again. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  setAlarm(time, ring) {
    const timer = setTimeout(ring, Math.min(LONGEST_DELAY_MS, time - Date.now()));
    return () => clearTimeout(timer);
  },
};
