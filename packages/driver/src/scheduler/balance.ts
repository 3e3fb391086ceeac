/**
 * Gives every shard to one of `executors`, so that their counts differ by at most one and as few shards as possible
 * change hands. `executors` must not be empty.
 */
export function balance(owners: readonly (string | undefined)[], executors: readonly string[]): string[] {
  const held = new Map(executors.map((id) => [id, 0]));
  for (const owner of owners) if (owner !== undefined && held.has(owner)) held.set(owner, held.get(owner)! + 1);

  // If the shards do not divide evenly, the extra ones go to the executors that already hold the most, which saves moves.
  const fullestFirst = executors.toSorted((a, b) => held.get(b)! - held.get(a)!);
  const share = Math.floor(owners.length / executors.length);
  const room = new Map(fullestFirst.map((id, rank) => [id, share + Number(rank < owners.length % executors.length)]));

  const kept = owners.map((owner) => {
    if (owner === undefined || !room.get(owner)) return undefined;
    room.set(owner, room.get(owner)! - 1);
    return owner;
  });
  const vacancies = fullestFirst.flatMap((id) => Array.from({ length: room.get(id)! }, () => id));
  return kept.map((owner) => owner ?? vacancies.shift()!);
}
