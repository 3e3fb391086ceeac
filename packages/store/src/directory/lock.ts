/**
 * Mutual exclusion between threads and processes, which Node's file API lacks.
 *
 * A contender listens on a Unix socket with a unique name, and then tries every other socket of that lock. It wins if
 * none answers. Of two contenders, the later to listen always finds the earlier, so they never both win. The kernel
 * answers for a frozen holder and refuses for a dead one, whatever has become of its process id, and across containers.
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

export type Attempt =
  | { readonly kind: "won"; readonly lock: Lock }
  /** `rivals` are the ids of the holder, if there is one, and of other contenders. */
  | { readonly kind: "contested"; readonly rivals: readonly string[] };

/** A socket's address holds 104 bytes on macOS and 108 on Linux, and Node cuts a longer path short without a word. */
const socketPathBytes = 100;
const attempts = 250;
const longestPauseMs = 40;

/** Yields one attempt after another at the lock, with random pauses to part contenders, for about five seconds. */
export async function* attemptsAt(folder: string, name: string): AsyncGenerator<Attempt> {
  for (let count = 1; count <= attempts; count++) {
    const id = `${name}.${randomBytes(6).toString("hex")}`;
    yield await withShortPath(folder, id, (shortPath) => attempt(folder, shortPath, name, id));
    await sleep(Math.random() * Math.min(longestPauseMs, 2 ** count));
  }
}

async function attempt(folder: string, shortPath: string, name: string, id: string): Promise<Attempt> {
  const lock = await listen(folder, shortPath, id);
  try {
    const ids = (await readdir(folder)).filter((entry) => /^(.+)\.[0-9a-f]{12}$/.exec(entry)?.[1] === name);
    const rivals: string[] = [];
    for (const other of ids) {
      if (other === id) continue;
      if (await answers(join(shortPath, other))) rivals.push(other);
      else await unlessMissing(unlink(join(folder, other)));
    }
    // A rival that tried our socket between its bind and its listen took it for dead, and deleted it.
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
  // Failing to accept a rival's call, as when file descriptors run out, takes nothing from the lock.
  server.on("error", () => undefined);
  return {
    id,
    async release(): Promise<void> {
      await new Promise((resolve) => server.close(resolve));
      // Closing deletes the socket by the path that it was bound to, and a link's path is gone by now.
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
    // Any other failure, such as a frozen holder's full backlog, is no proof of death.
    return !["ECONNREFUSED", "ENOENT", "ENOTSOCK"].includes(String(codeOf(error)));
  } finally {
    socket.destroy();
  }
}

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
