import type { Redis } from "ioredis";

// Waiting time is measured by counting timer ticks, not by reading a clock. While this thread is busy, a reply may have
// arrived without being read, and that time must not count as silence from Redis.
const tickMs = 250;
/** How long Redis may send nothing while a command waits for its reply. */
export const silenceLimitMs = 4000;
/** Redis replies to an upload only once it has all of it. So allow one more second for each 8 MiB, up to four. */
const uploadBytesPerMs = 8 * 1024;
const uploadAllowanceMs = 4000;

export class SilenceError extends Error {
  constructor() {
    super("it does not answer");
  }
}

/**
 * Closes the connection to any node that stays silent while a command waits, which rejects that node's commands.
 * Returns a function that stops watching.
 */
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
      if (silentMs >= silenceLimitMs + Math.min(uploadAllowanceMs, writableLength / uploadBytesPerMs)) {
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
