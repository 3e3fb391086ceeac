import { fromFault, type Fault } from "@millrace/shared";

/** What a job's thread says to a call. */
export interface Reply {
  readonly kind: "reply";
  readonly request: number;
  readonly result?: unknown;
  readonly fault?: Fault;
}

/** The calls that the main thread has made to one job's thread, and that still wait for their reply. */
export class ThreadCalls {
  private requests = 0;
  private readonly waiting = new Map<number, (reply: Reply) => void>();

  async call<Result>(post: (request: number) => void): Promise<Result> {
    const request = ++this.requests;
    post(request);
    const { result, fault } = await new Promise<Reply>((resolve) => this.waiting.set(request, resolve));
    if (fault) throw fromFault(fault);
    return result as Result;
  }

  replied(reply: Reply): void {
    this.waiting.get(reply.request)?.(reply);
    this.waiting.delete(reply.request);
  }

  failAll(fault: Fault): void {
    for (const request of this.waiting.keys()) this.replied({ kind: "reply", request, fault });
  }
}
