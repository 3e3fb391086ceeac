// The errors with which a job's thread can be ended.
import { formatBytes, limits, type Fault } from "@millrace/shared";

export function outOfHeap(heapBytes: number): Fault {
  const message = `The job ran out of heap, of which it may use ${formatBytes(heapBytes)}. Hold less in its functions, or raise --max-heap.`;
  return { kind: "job", message };
}

export function hugeAllocation(): Fault {
  const message =
    `The job ran out of heap for one array or string, which may take ${formatBytes(limits.allocationBytes)}. ` +
    `Look for one that grows without end, or split it.`;
  return { kind: "job", message };
}

/** The kind is `refused`, which is never retried, because another attempt would kill another process. */
export function abortedProcess(): Fault {
  const message =
    "The job's code made Node abort a whole process, whose standard error has the cause. " +
    "Look for one call that builds a huge array, such as split, a spread or JSON.parse.";
  return { kind: "refused", message };
}

export function outOfTime(timeoutMs: number): Fault {
  const message =
    `The job's code made no progress for ${timeoutMs / 1000} s. ` +
    `Look for an endless loop or a promise that never settles, or raise --task-timeout.`;
  return { kind: "job", message };
}

export function exited(code: number): Fault {
  const message = `The job's code called process.exit(${code}). Throw an error to fail a job, or use \`millrace stop\`.`;
  return { kind: "job", message };
}
