import { balance } from "./balance.js";

interface Move {
  readonly to: string;
  loaded: boolean;
}

/** Which executor owns each shard, and which shards are on their way to another. */
export class Placement {
  readonly owners: (string | undefined)[];
  private readonly moves = new Map<number, Move>();

  constructor(shards: number) {
    this.owners = Array.from({ length: shards }, () => undefined);
  }

  get moving(): number[] {
    return [...this.moves.keys()];
  }

  /** Takes all shards from an executor that has lost its state or can no longer be used. */
  evict(executor: string): void {
    this.owners.forEach((owner, shard) => {
      if (owner === executor) this.owners[shard] = undefined;
    });
    for (const [shard, move] of this.moves) if (move.to === executor) this.moves.delete(shard);
  }

  markLoaded(executor: string, shards: readonly number[]): void {
    for (const shard of shards) {
      const move = this.moves.get(shard);
      if (move?.to === executor) move.loaded = true;
    }
  }

  /**
   * Moves towards an even spread of shards over `targets`. Call it between attempts. A shard with no owner gets one at
   * once. Any other stays with its owner until the next one has loaded it. Returns the shards that each executor should
   * start to load.
   */
  rebalance(targets: readonly string[]): Map<string, number[]> {
    const loads = new Map<string, number[]>();
    const wanted = balance(
      this.owners.map((owner, shard) => this.moves.get(shard)?.to ?? owner),
      targets,
    );
    wanted.forEach((to, shard) => {
      const owner = this.owners[shard];
      const move = this.moves.get(shard);
      if (owner === undefined || owner === to || (move?.to === to && move.loaded)) {
        this.owners[shard] = to;
        this.moves.delete(shard);
      } else if (move?.to !== to) {
        this.moves.set(shard, { to, loaded: false });
        loads.set(to, [...(loads.get(to) ?? []), shard]);
      }
    });
    return loads;
  }
}
