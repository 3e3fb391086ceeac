import { fromFault, type Command, type Fault, type Query, type Report } from "@millrace/shared";

interface Waiting {
  readonly executor: string;
  resolve(records: Uint8Array | undefined): void;
  reject(error: Error): void;
}

/** The driver's requests to the executors during one attempt's outputs: to send records, or to run an output themselves. */
export class Queries {
  /** Set once a request has failed. The attempt must then fail, even if user code caught the error. */
  failure: Fault | undefined;
  /** The outputs that were small and were read whole. In the next batch, executors send their records without being asked. */
  readonly readOutputs = new Set<number>();
  private static requests = 0;
  private readonly waiting = new Map<number, Waiting>();
  private readonly gone = new Map<string, Fault>();

  constructor(
    private readonly attempt: number,
    private readonly send: (executor: string, command: Command) => void,
  ) {}

  ask(executor: string, query: Query): Promise<Uint8Array | undefined> {
    const request = ++Queries.requests;
    const answer = new Promise<Uint8Array | undefined>((resolve, reject) =>
      this.waiting.set(request, { executor, resolve, reject }),
    );
    const fault = this.gone.get(executor);
    if (fault) this.answered({ kind: "answer", request, fault });
    else this.send(executor, { kind: "query", attempt: this.attempt, request, query });
    return answer;
  }

  answered({ request, records, fault }: Report & { kind: "answer" }): void {
    const waiting = this.waiting.get(request);
    if (!waiting) return;
    this.waiting.delete(request);
    if (!fault) return waiting.resolve(records);
    this.failure ??= fault;
    waiting.reject(fromFault(fault));
  }

  executorGone(executor: string, fault: Fault): void {
    this.gone.set(executor, fault);
    for (const [request, waiting] of this.waiting) {
      if (waiting.executor === executor) this.answered({ kind: "answer", request, fault });
    }
  }
}
