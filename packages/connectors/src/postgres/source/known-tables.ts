// Compares the tables that a job names with those that its checkpoint has followed so far.
import type { Json, ReceiverLedger } from "@millrace/shared";
import type { Session } from "../session.js";
import type { FollowedTable, Server } from "./checks.js";
import { tableKey, tablesIn, type KnownTable } from "./positions.js";
import { membershipOf } from "./publication.js";
import { changesLost } from "./slot.js";

export interface Catalog {
  readonly session: Session;
  readonly server: Server;
  readonly publication: string;
}

/** Throws if there was a time when the job did not get the changes of a table that it has begun to follow. */
export async function checkNoGap(
  { session, server, publication }: Catalog,
  ledger: ReceiverLedger,
  tables: readonly FollowedTable[],
  published: readonly number[],
): Promise<void> {
  const known = tablesIn(ledger.positions);
  for (const { id, given, sql } of tables) {
    const lost = (cause: string): Error => changesLost(`The table ${sql} in ${session.where} ${cause}`, ledger.job);
    const table = known.get(id);
    if (!table) {
      if ([...known.values()].some(({ name }) => name === given))
        throw lost("was replaced by another of the same name");
      continue;
    }
    if (table.isLeftOut) throw lost("was left out of tables when the job ran earlier");
    if (!published.includes(id)) throw lost(`is no longer in the publication ${publication}`);
    const membership = await membershipOf(session, publication, id, server);
    if (membership !== table.membership && parseInt(membership) === parseInt(table.membership))
      throw lost(`left the publication ${publication} and came back`);
  }
}

/** The positions for following `tables`. The changes of a table that is new to the job count from what `start` gives. */
export async function positionsOf(
  { session, server, publication }: Catalog,
  ledger: ReceiverLedger,
  tables: readonly FollowedTable[],
  start: () => Promise<string>,
): Promise<[string, Json][]> {
  const known = tablesIn(ledger.positions);
  const next = new Map<number, KnownTable>([...known].map(([id, table]) => [id, { ...table, isLeftOut: true }]));
  // Read before a snapshot, so that a table which leaves the publication during it is noticed.
  const memberships = new Map<number, string>();
  for (const { id } of tables) memberships.set(id, await membershipOf(session, publication, id, server));
  const from = await start();
  for (const { id, given } of tables)
    next.set(id, { name: given, from: known.get(id)?.from ?? from, membership: memberships.get(id)! });
  return [...next].map(([id, table]) => [tableKey(id), table]);
}
