import { Redis } from "ioredis";

/** Follows how much a Redis holds, apart from its own buffers and what it took when it was empty. */
export class RedisSize {
  private readonly client: Redis;
  private readonly samples: Promise<number>[] = [];

  constructor(url: string) {
    this.client = new Redis(url, { retryStrategy: () => null }).on("error", () => {});
    this.sample();
  }

  sample(): void {
    const bytes = this.client.info("memory").then((info) => Number(/^used_memory_dataset:(\d+)/m.exec(info)![1]));
    // A run that fails never asks for its samples.
    bytes.catch(() => {});
    this.samples.push(bytes);
  }

  async largestBytes(): Promise<number> {
    const [empty, ...later] = await Promise.all(this.samples);
    return Math.max(...later) - empty!;
  }

  close(): void {
    this.client.disconnect();
  }
}
