import { forgetThread, noteAbort, noteThread } from "./abort-notes.js";
import { interrupt } from "./heap-watch.js";
import { Pulse } from "./pulse.js";

export interface Suspect {
  readonly threadId: number;
  readonly threadName: string;
  readonly pulse: Int32Array;
}

/** V8 ends the process with an instruction that traps, and writes no report, when it is asked for too long an array. */
const TRAPS = ["SIGTRAP", "SIGILL"] as const;
/** Shorter than the silence after which the process counts as dead anyway. */
const ROLL_CALL_MS = 3000;
const POLL_MS = 20;

const suspects = new Set<Suspect>();

/** Has a note left for `job` if this thread aborts the process. Returns a stop. */
export function watchForAbort(suspect: Suspect, job: string): () => void {
  noteThread(suspect.threadId, job);
  if (suspects.add(suspect).size === 1) for (const signal of TRAPS) process.on(signal, lastWords);
  return () => {
    forgetThread(suspect.threadId);
    suspects.delete(suspect);
    if (suspects.size === 0) for (const signal of TRAPS) process.off(signal, lastWords);
  };
}

/**
 * While the signal is handled, the thread that trapped repeats its instruction, and so cannot answer an interrupt. Its
 * signals may keep the event loop from ever turning again, which is why this blocks, and then lets the process die.
 */
function lastWords(signal: NodeJS.Signals): void {
  const checksOf = ({ pulse }: Suspect): number => Atomics.load(pulse, Pulse.checks);
  let silent = [...suspects].map((suspect) => ({ suspect, checks: checksOf(suspect) }));
  for (const { threadName } of suspects) interrupt(threadName);
  const nothing = new Int32Array(new SharedArrayBuffer(4));
  // The last one to be silent gets time too, since the trap may not have been any job's.
  for (let leftMs = ROLL_CALL_MS; leftMs > 0 && silent.length > 0; leftMs -= POLL_MS * (silent.length > 1 ? 1 : 6)) {
    Atomics.wait(nothing, 0, 0, POLL_MS);
    silent = silent.filter(({ suspect, checks }) => checksOf(suspect) === checks);
  }
  if (silent.length === 1) noteAbort(silent[0]!.suspect.threadId);
  for (const trap of TRAPS) process.removeAllListeners(trap);
  process.kill(process.pid, signal);
}
