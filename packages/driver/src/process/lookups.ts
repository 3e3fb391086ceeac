import type { Found } from "@millrace/shared";

/** An executor answers between tasks. Past this, it or the job's thread is held up, and the store is the faster way. */
const PATIENCE_MS = 250;

/** The questions about single keys that one run has under way. */
export class Lookups {
  private requests = 0;
  private readonly waiting = new Map<number, (answer: Found["answer"]) => void>();

  ask(send: (request: number) => void): Promise<Found["answer"]> {
    const request = ++this.requests;
    const impatience = setTimeout(() => this.answered({ request }), PATIENCE_MS);
    send(request);
    return new Promise<Found["answer"]>((resolve) => this.waiting.set(request, resolve)).finally(() => {
      clearTimeout(impatience);
      this.waiting.delete(request);
    });
  }

  answered({ request, answer }: Omit<Found, "kind">): void {
    this.waiting.get(request)?.(answer);
  }
}
