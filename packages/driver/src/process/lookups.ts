import type { Found } from "@millrace/shared";

/**
 * How long to wait for an executor's answer. It answers only between tasks, so after this the store is the faster way.
 */
const ANSWER_TIMEOUT_MS = 250;

/** The requests for a single key's state that one run has sent to its executors, and that still wait for an answer. */
export class Lookups {
  private requests = 0;
  private readonly waiting = new Map<number, (answer: Found["answer"]) => void>();

  ask(send: (request: number) => void): Promise<Found["answer"]> {
    const request = ++this.requests;
    const timeout = setTimeout(() => this.answered({ request }), ANSWER_TIMEOUT_MS);
    send(request);
    return new Promise<Found["answer"]>((resolve) => this.waiting.set(request, resolve)).finally(() => {
      clearTimeout(timeout);
      this.waiting.delete(request);
    });
  }

  answered({ request, answer }: Omit<Found, "kind">): void {
    this.waiting.get(request)?.(answer);
  }
}
