import {
  callMetadata,
  dial,
  fromStatus,
  services,
  type ControlClient,
  type ExecutorInfo,
  type JobInfo,
  type Security,
} from "../../packages/runtime/src/rpc/index.js";

interface Replies {
  listJobs: { jobs: JobInfo[] };
  listExecutors: { executors: ExecutorInfo[] };
}

/** Asks one driver over one connection, since polling with a new one each time would starve the cluster of CPU. */
export class Observer {
  private client: ControlClient | undefined;

  constructor(
    private readonly address: string,
    private readonly security: Security,
  ) {}

  /** `undefined` unless the driver leads and answers. */
  ask<Method extends keyof Replies>(method: Method): Promise<Replies[Method] | undefined> {
    const client = (this.client ??= dial(services.Control, this.address, this.security));
    return new Promise((resolve) => {
      client[method as "listJobs"]({}, callMetadata(this.security), { deadline: Date.now() + 6000 }, (error, reply) => {
        if (error && !fromStatus(error) && this.client === client) this.close();
        resolve(reply as Replies[Method] | undefined);
      });
    });
  }

  close(): void {
    this.client?.close();
    this.client = undefined;
  }
}
