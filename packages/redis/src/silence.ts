import type { Redis } from "ioredis";

// Time is counted in ticks of a timer, not read from a clock: while our own thread is busy, a reply can lie unread, and
// that must not count against Redis.
const tickMs = 250;
export const patienceMs = 4000;
/** An upload is answered only at its end, so it gets time to travel: a second for each 8 MiB, up to four. */
const uploadBytesPerMs = 8 * 1024;
const uploadAllowanceMs = 4000;

export class SilenceError extends Error {
  constructor() {
    super("it does not answer");
  }
}

/** Cuts the connection to any node that owes a reply and sends nothing, which rejects its commands. Returns a stop. */
export function watchForSilence(nodes: () => Redis[]): () => void {
  const seen = new WeakMap<Redis, { readonly bytesRead: number; readonly silentMs: number }>();
  const timer = setInterval(() => {
    for (const node of nodes()) {
      if (node.commandQueue.length === 0) {
        seen.delete(node);
        continue;
      }
      const { bytesRead, writableLength } = node.stream;
      const last = seen.get(node);
      const silentMs = last?.bytesRead === bytesRead ? last.silentMs + tickMs : 0;
      seen.set(node, { bytesRead, silentMs });
      if (silentMs >= patienceMs + Math.min(uploadAllowanceMs, writableLength / uploadBytesPerMs)) {
        node.stream.destroy(new SilenceError());
      }
    }
  }, tickMs).unref();
  return () => clearInterval(timer);
}

/** Rejects if `work` takes longer than `limitMs`. */
export function unlessSilent<T>(work: Promise<T>, limitMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    let waitedMs = 0;
    const timer = setInterval(() => {
      waitedMs += tickMs;
      if (waitedMs < limitMs) return;
      clearInterval(timer);
      reject(new SilenceError());
    }, tickMs);
    void work.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
