import { shardOf } from "@millrace/codec";
import type { Found, KeyAnswer, LookUp } from "@millrace/shared";
import type { BatchContext } from "./batch/context.js";
import type { DriverHost } from "./job-run-types.js";

/** A key in its canonical bytes. */
export type HashedKey = Pick<LookUp, "key" | "hash">;

/** The states of some keys, in their order, all at the commit of `batch`. */
export interface CommittedStates {
  readonly batch: number;
  readonly states: readonly KeyAnswer["state"][];
}

/** Reads keys from the memory of the executors that own them. */
export class KeyLookups {
  private requests = 0;
  private readonly waiting = new Map<number, { executor: string; answer(answers: Found["answers"]): void }>();

  constructor(
    private readonly context: BatchContext,
    private readonly host: DriverHost,
    private readonly owners: () => readonly (string | undefined)[],
  ) {}

  /**
   * Gives `undefined` unless the executors have every key's shard at the last commit. An executor gets its commands in
   * order, so the last commit that it knows of when the question arrives is the one named here.
   */
  async find(operator: string, keys: readonly HashedKey[]): Promise<CommittedStates | undefined> {
    const { commit } = this.context.manifest;
    if (!commit?.operators.includes(operator)) return undefined;
    const { batch, token: lastCommitId } = commit;
    const lookUps = keys.map((key) => {
      return { ...key, operator, shard: shardOf(key.hash, this.context.shards), lastCommitId, batch };
    });
    const owners = this.owners();
    const indexesByOwner = new Map<string, number[]>();
    for (const [index, { shard }] of lookUps.entries()) {
      const owner = owners[shard];
      if (owner === undefined) return undefined;
      (indexesByOwner.get(owner) ?? indexesByOwner.set(owner, []).get(owner)!).push(index);
    }

    const found: (KeyAnswer | undefined)[] = keys.map(() => undefined);
    const askOwner = async ([owner, indexes]: [string, number[]]): Promise<void> => {
      const own = indexes.map((index) => lookUps[index]!);
      for (const [position, answer] of (await this.ask(owner, own)).entries()) found[indexes[position]!] = answer;
    };
    await Promise.all([...indexesByOwner].map(askOwner));
    return found.every((answer) => answer !== undefined)
      ? { batch, states: found.map(({ state }) => state) }
      : undefined;
  }

  answered({ request, answers }: Omit<Found, "kind">): void {
    this.waiting.get(request)?.answer(answers);
    this.waiting.delete(request);
  }

  /** Stops waiting for one executor, or for all. */
  giveUp(executor?: string): void {
    for (const [request, asked] of this.waiting)
      if (executor === undefined || asked.executor === executor) this.answered({ request, answers: [] });
  }

  private ask(executor: string, lookUps: readonly LookUp[]): Promise<Found["answers"]> {
    const request = ++this.requests;
    this.host.send([executor], { kind: "look-up", request, lookUps });
    return new Promise((answer) => this.waiting.set(request, { executor, answer }));
  }
}
