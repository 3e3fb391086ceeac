// A replication slot makes the server keep its log until the job has confirmed it.
import { randomBytes } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { HELD_POSITION, UnavailableError, type MillraceError, type ReceiverLedger } from "@millrace/shared";
import { refusal } from "../failures.js";
import { quoteName } from "../names.js";
import type { Session } from "../session.js";
import { NAMES, namesIn, parseLsn, STORED, storedIn, type Lsn, type Names } from "./positions.js";
import { findPublication, SHARED_PUBLICATION } from "./publication.js";

interface Slot {
  /** The server process that reads it, if any. */
  readonly pid: number | null;
  readonly confirmed: string | null;
  readonly isLost: boolean;
}

const SLOT = `
  SELECT active_pid AS pid, confirmed_flush_lsn::text AS confirmed, wal_status IS NOT DISTINCT FROM 'lost' AS "isLost"
  FROM pg_replication_slots WHERE slot_name = $1 AND database = current_database()`;
const IDLE_SLOTS = `SELECT slot_name FROM pg_replication_slots WHERE NOT active AND slot_name ~ $1 ORDER BY 1`;
/** A process that was told to end needs a moment. */
const ENDING = { tries: 50, delayMs: 100 };

function prefixOf(job: string): string {
  return `millrace_${job
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "_")
    .slice(0, 40)}_`;
}

/** The names that the job has, or new ones. The random part keeps apart jobs of one name in several clusters. */
export async function chooseNames(session: Session, { job, positions }: ReceiverLedger): Promise<Names> {
  const slot = `${prefixOf(job)}${randomBytes(4).toString("hex")}`;
  const stored = namesIn(positions);
  if (stored && storedIn(positions) !== undefined) return stored;
  const isShared =
    !(stored && (await findPublication(session, stored.slot))) && (await findPublication(session, SHARED_PUBLICATION));
  return { slot: stored?.slot ?? slot, publication: isShared ? SHARED_PUBLICATION : (stored?.slot ?? slot) };
}

export async function recordNames(session: Session, ledger: ReceiverLedger, names: Names): Promise<void> {
  const { slot, publication } = names;
  const dropPublication = publication === slot ? ` DROP PUBLICATION ${slot};` : "";
  const held =
    `the replication slot ${slot} in ${session.where}, for which the server keeps its log. ` +
    `To drop it by hand, run: SELECT pg_drop_replication_slot('${slot}');${dropPublication}`;
  await ledger.record({
    advance: [
      [NAMES, names],
      [HELD_POSITION, held],
    ],
  });
}

/** For the cases in which the server can no longer give what the job has not read. */
export function changesLost(cause: string, job: string): MillraceError {
  return refusal(
    `${cause}, so changes that the job has not read are lost. To start anew from a snapshot, remove the job with ` +
      `"millrace rm ${job}", or delete its checkpoint folder. To keep the job's state, give the source a new name, ` +
      `and drop the old one with --drop-state.`,
  );
}

export async function endOfLog(session: Session): Promise<Lsn> {
  return parseLsn((await session.rows("SELECT pg_current_wal_flush_lsn()"))[0]![0]!);
}

/** Ends whoever reads the slot: a driver that froze, or a connection that broke without the server seeing it. */
async function idleSlot(session: Session, name: string, beforeEnding?: () => Promise<void>): Promise<Slot | undefined> {
  for (let tries = 0; tries < ENDING.tries; tries++) {
    const [slot] = await session.objects<Slot>(SLOT, [name]);
    if (!slot || slot.pid === null) return slot;
    await beforeEnding?.();
    await session.rows(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid = $1 AND usename = session_user",
      [slot.pid],
    );
    await delay(ENDING.delayMs);
  }
  throw new UnavailableError(`Another connection uses the replication slot ${name} in ${session.where}. End it.`);
}

/** Makes sure that the slot is free and can give all that follows the stored position. Gives it if it exists. */
export async function claimSlot(session: Session, ledger: ReceiverLedger, name: string): Promise<Slot | undefined> {
  // A driver that has lost the job cannot write, so it never ends the connection of the driver that has it.
  const slot = await idleSlot(session, name, () => ledger.record({}));
  const stored = storedIn(ledger.positions);
  if (stored === undefined) return slot;
  const problem = !slot
    ? "is gone. It was dropped, or this is another server, as after a failover or a restore"
    : slot.isLost
      ? "fell further behind than max_slot_wal_keep_size allows"
      : parseLsn(slot.confirmed!) > stored
        ? "is ahead of the job's checkpoint. Another program read it, or the checkpoint is an old copy"
        : stored > (await endOfLog(session))
          ? "is in a database that went back in time"
          : undefined;
  if (problem) throw changesLost(`The replication slot ${name} in ${session.where} ${problem}`, ledger.job);
  return slot;
}

/** Waits for the transactions that are open. `existing` is what an earlier attempt made and did not get to record. */
export async function createSlot(
  replication: Session,
  ledger: ReceiverLedger,
  name: string,
  existing: Slot | undefined,
): Promise<void> {
  const start =
    existing?.confirmed ??
    (await replication.rows(`CREATE_REPLICATION_SLOT ${name} LOGICAL pgoutput NOEXPORT_SNAPSHOT`))[0]![1]!;
  await ledger.record({ advance: [[STORED, start]] });
}

/** The slots that earlier jobs of this name may have left, as when a checkpoint folder was deleted. */
export async function leftSlots(session: Session, job: string, own: string): Promise<string[]> {
  const rows = await session.rows(IDLE_SLOTS, [`^${prefixOf(job)}[0-9a-f]{8}$`]);
  return rows.map(([name]) => name!).filter((name) => name !== own);
}

export async function dropSlot(session: Session, { slot, publication }: Names): Promise<void> {
  if (await idleSlot(session, slot)) await session.rows("SELECT pg_drop_replication_slot($1)", [slot]);
  if (publication === slot) await session.rows(`DROP PUBLICATION IF EXISTS ${quoteName(publication)}`);
}
