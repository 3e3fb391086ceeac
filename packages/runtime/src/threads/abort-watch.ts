import { forgetThread, noteAbort, noteThread } from "./abort-notes.js";
import { interrupt } from "./heap-watch.js";
import { Pulse } from "./pulse.js";

export interface Suspect {
  readonly threadId: number;
  readonly threadName: string;
  readonly pulse: Int32Array;
}

/** When code asks for too long an array, V8 raises one of these signals, and writes no crash report. */
const TRAPS = ["SIGTRAP", "SIGILL"] as const;
/** How long to wait for the threads to answer. It is less than the silence after which the process counts as dead. */
const ROLL_CALL_MS = 3000;
const POLL_MS = 20;

const suspects = new Set<Suspect>();

/** Leaves a note for `job` if this thread aborts the process. Returns a function that stops watching. */
export function watchForAbort(suspect: Suspect, job: string): () => void {
  noteThread(suspect.threadId, job);
  if (suspects.add(suspect).size === 1) for (const signal of TRAPS) process.on(signal, onTrap);
  return () => {
    forgetThread(suspect.threadId);
    suspects.delete(suspect);
    if (suspects.size === 0) for (const signal of TRAPS) process.off(signal, onTrap);
  };
}

/**
 * Finds the thread that raised the signal, notes it, and lets the process die. That thread keeps repeating the faulty
 * instruction, so it is the one that does not answer an interrupt. This function blocks, because the repeated signals
 * may keep the event loop from ever running again.
 */
function onTrap(signal: NodeJS.Signals): void {
  const checksOf = ({ pulse }: Suspect): number => Atomics.load(pulse, Pulse.checks);
  let silent = [...suspects].map((suspect) => ({ suspect, checks: checksOf(suspect) }));
  for (const { threadName } of suspects) interrupt(threadName);
  const nothing = new Int32Array(new SharedArrayBuffer(4));
  // Keep waiting a little even when only one thread is silent, since the signal may not have come from any job.
  for (let leftMs = ROLL_CALL_MS; leftMs > 0 && silent.length > 0; leftMs -= POLL_MS * (silent.length > 1 ? 1 : 6)) {
    Atomics.wait(nothing, 0, 0, POLL_MS);
    silent = silent.filter(({ suspect, checks }) => checksOf(suspect) === checks);
  }
  if (silent.length === 1) noteAbort(silent[0]!.suspect.threadId);
  for (const trap of TRAPS) process.removeAllListeners(trap);
  process.kill(process.pid, signal);
}
