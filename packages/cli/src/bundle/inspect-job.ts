import { JobThread } from "@millrace/runtime/threads";
import { fromFault } from "@millrace/shared";
import { threadFiles } from "../files.js";
import { DEFAULT_HEAP_BYTES, DEFAULT_TASK_TIMEOUT_MS } from "../flags.js";
import type { Inspection } from "../threads/inspect-thread.js";

/** Evaluates a bundle on a thread of its own, and returns its job's name. */
export function inspectJob(
  inspection: Inspection,
  bounds = { taskTimeoutMs: DEFAULT_TASK_TIMEOUT_MS, heapBytes: DEFAULT_HEAP_BYTES },
  signal?: AbortSignal,
): Promise<string> {
  return new Promise((resolve, reject) => {
    const thread = new JobThread<Inspection, never, string>({ ...bounds, file: threadFiles.inspect }, inspection, {
      message(name) {
        resolve(name);
        void thread.terminate();
      },
      died: (fault) => reject(fromFault(fault)),
    });
    const giveUp = (): void => {
      reject(signal?.reason as Error);
      void thread.terminate();
    };
    if (signal?.aborted) giveUp();
    else signal?.addEventListener("abort", giveUp);
  });
}
