/**
 * A lock between threads and processes. Node's file API has none.
 *
 * A contender listens on a Unix socket with a unique name, and then connects to every other socket of that lock. It
 * wins if none accepts. Two contenders can never both win, because the one that listened later always finds the other.
 *
 * The kernel accepts a connection for a process that is frozen, and refuses it for one that is dead. Unlike a file with
 * a process id, this stays right when ids are reused, and across containers.
 */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdir, symlink, unlink } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, MillraceError } from "@millrace/shared";
import { unlessMissing } from "./durable-files.js";

export interface Lock {
  /** The name of the holder's socket. */
  readonly id: string;
  release(): Promise<void>;
}

export type Bid =
  | { readonly kind: "won"; readonly lock: Lock }
  /** `rivals` are the ids of the holder, if there is one, and of other contenders. */
  | { readonly kind: "contested"; readonly rivals: readonly string[] };

/** A socket's path is limited to 104 bytes on macOS and 108 on Linux, and Node silently truncates a longer one. */
const socketPathBytes = 100;
const mostBids = 250;
const longestPauseMs = 40;

/**
 * Bids for the lock again and again for about five seconds, and yields each result. The pauses are random, so that two
 * contenders do not keep colliding.
 */
export async function* bidsFor(folder: string, name: string): AsyncGenerator<Bid> {
  for (let count = 1; count <= mostBids; count++) {
    const id = `${name}.${randomBytes(6).toString("hex")}`;
    yield await withShortPath(folder, id, (shortPath) => bid(folder, shortPath, name, id));
    await sleep(Math.random() * Math.min(longestPauseMs, 2 ** count));
  }
}

async function bid(folder: string, shortPath: string, name: string, id: string): Promise<Bid> {
  const lock = await listen(folder, shortPath, id);
  try {
    const ids = (await readdir(folder)).filter((entry) => /^(.+)\.[0-9a-f]{12}$/.exec(entry)?.[1] === name);
    const rivals: string[] = [];
    for (const other of ids) {
      if (other === id) continue;
      if (await answers(join(shortPath, other))) rivals.push(other);
      else await unlessMissing(unlink(join(folder, other)));
    }
    // Our own socket must still exist. A rival that connected between our bind and our listen was refused, and then
    // deleted the socket as a dead one.
    if (rivals.length === 0 && ids.includes(id)) return { kind: "won", lock };
    await lock.release();
    return { kind: "contested", rivals };
  } catch (error) {
    await lock.release();
    throw error;
  }
}

async function listen(folder: string, shortPath: string, id: string): Promise<Lock> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen({ path: join(shortPath, id), exclusive: true }), "listening");
  } catch (error) {
    if (!["ENOTSUP", "EOPNOTSUPP", "EPERM", "EINVAL"].includes(String(codeOf(error)))) throw error;
    throw new MillraceError(
      "usage",
      `Cannot lock ${folder}, whose file system holds no Unix sockets. Choose a folder on a local disk, or use Redis.`,
    );
  }
  // Accepting a rival's connection can fail, as when file descriptors run out. The lock still holds, so ignore it.
  server.on("error", () => undefined);
  return {
    id,
    async release(): Promise<void> {
      await new Promise((resolve) => server.close(resolve));
      // Closing deletes the socket by the path that it was bound to. If that went through a temporary link, the link is
      // gone by now, so delete the socket by its real path.
      if (shortPath !== folder) await unlink(join(folder, id)).catch(() => undefined);
    },
  };
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    // Only these errors prove that nobody listens. Another one may come from a frozen holder whose backlog is full.
    return !["ECONNREFUSED", "ENOENT", "ENOTSOCK"].includes(String(codeOf(error)));
  } finally {
    socket.destroy();
  }
}

/** Calls `use` with the folder's path, or with a temporary link to it if that path is too long for a socket. */
async function withShortPath<T>(folder: string, id: string, use: (shortPath: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(join(folder, id)) <= socketPathBytes) return use(folder);
  // Not TMPDIR, which may be too long itself.
  const link = `/tmp/millrace-${randomBytes(8).toString("hex")}`;
  await symlink(folder, link);
  try {
    return await use(link);
  } finally {
    await unlink(link).catch(() => undefined);
  }
}
