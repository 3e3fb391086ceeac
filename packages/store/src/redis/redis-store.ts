import { Connection, type RedisAddress } from "@millrace/redis";
import { messageOf } from "@millrace/shared";
import { checkBlobNames } from "../blob-names.js";
import { formatVersion, NewerFormatError } from "../format.js";
import type { Leadership, Manifest, Store, StoreFinding, Update, UpdateResult } from "../store.js";
import { readBlobs, writeBlobs } from "./blob-transfer.js";
import { storeFailure } from "./failures.js";
import { allJobKeys, jobKeys, jobListKey, storeKey } from "./keys.js";
import { decodeManifest, encodeText, encodeUpdate, type ManifestReply } from "./manifest-codec.js";
import { scripts, type Script } from "./scripts.js";
import { examineSettings, settingWarnings } from "./settings.js";

type LeadReply = ["leader", epoch: string] | ["taken", holder: string, at: number, inMs: number];

export async function openRedisStore(address: RedisAddress): Promise<Store> {
  const connection = new Connection(address, storeFailure);
  try {
    const format = await connection.request(undefined, (client) => client.hget(storeKey(address.prefix), "format"));
    if (Number(format) > formatVersion) throw new NewerFormatError(`Redis at ${address.description}`, Number(format));
  } catch (error) {
    await connection.close();
    throw error;
  }
  return new RedisStore(address, connection);
}

class RedisStore implements Store {
  readonly location: string;
  readonly description: string;
  private readonly prefix: string;

  constructor(
    address: RedisAddress,
    private readonly connection: Connection<string | undefined>,
  ) {
    this.location = address.location;
    this.description = address.description;
    this.prefix = address.prefix;
  }

  warnings(): Promise<string[]> {
    return this.connection.request(undefined, (client) => settingWarnings(client, this.description));
  }

  async examine(): Promise<StoreFinding[]> {
    await this.listJobs();
    return this.connection.request(undefined, (client) => examineSettings(client, this.description));
  }

  async lead(holder: string, ttlMs: number, held?: number, leaveExpired = false): Promise<Leadership> {
    const args = [holder, String(ttlMs), String(held ?? ""), leaveExpired ? "leave-expired" : ""];
    const reply = await this.run<LeadReply>(scripts.lead, [storeKey(this.prefix)], args);
    if (reply[0] === "leader") return { kind: "leader", epoch: Number(reply[1]) };
    const [kind, other, at, inMs] = reply;
    return { kind, holder: other, end: { at, inMs } };
  }

  async resign(holder: string): Promise<void> {
    await this.run(scripts.resign, [storeKey(this.prefix)], [holder]);
  }

  /**
   * In a Cluster, the list of jobs and a job's keys are in different slots, so one script cannot change both. A job is
   * therefore listed before it is created, and unlisted after it is removed. A crash in between leaves an entry for a
   * job that has no keys, which is filtered out here.
   */
  listJobs(): Promise<string[]> {
    return this.connection.request(undefined, async (client) => {
      const listed = await client.hkeys(jobListKey(this.prefix));
      const keyCounts = await Promise.all(listed.map((job) => client.exists(jobKeys(this.prefix, job))));
      return listed.filter((_, index) => keyCounts[index] !== 0).sort();
    });
  }

  async read(job: string): Promise<Manifest | undefined> {
    const reply = await this.runOn<ManifestReply | null>(job, scripts.read, []);
    return reply === null ? undefined : decodeManifest(reply);
  }

  async claim(job: string, epoch: number, revision: string): Promise<Manifest | "fenced"> {
    const keys = allJobKeys(this.prefix, job);
    await this.run(scripts.list, [jobListKey(this.prefix)], [job, String(epoch)]);
    const args = [String(epoch), encodeText(revision)];
    const reply = await this.run<ManifestReply | "fenced">(scripts.claim, keys, args, job);
    return reply === "fenced" ? reply : decodeManifest(reply);
  }

  async update(job: string, update: Update): Promise<UpdateResult> {
    checkBlobNames(update.blobs.keys());
    const [kind, name] = await this.runOn<[UpdateResult["kind"], string]>(job, scripts.update, encodeUpdate(update));
    return kind === "missing-blob" ? { kind, name } : { kind };
  }

  async remove(job: string, epoch: number): Promise<"removed" | "fenced"> {
    const keys = allJobKeys(this.prefix, job);
    const result = await this.run<"removed" | "fenced">(scripts.remove, keys, [String(epoch)], job);
    if (result === "removed") await this.run(scripts.unlist, [jobListKey(this.prefix)], [job, String(epoch)]);
    return result;
  }

  async putBlobs(job: string, blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    checkBlobNames(blobs.keys());
    const keys = jobKeys(this.prefix, job);
    await this.connection.request(job, (client) => writeBlobs(client, keys, blobs));
  }

  async getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    checkBlobNames(names);
    const keys = jobKeys(this.prefix, job);
    return this.connection.request(job, (client) => readBlobs(client, keys, names));
  }

  collect(job: string, revision: string): Promise<number> {
    return this.runOn<number>(job, scripts.collect, [encodeText(revision)]);
  }

  async pin(job: string, reader: string, ttlMs: number): Promise<void> {
    await this.runOn(job, scripts.pin, [reader, String(ttlMs)]);
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async runOn<Reply>(job: string, script: Script, args: string[]): Promise<Reply> {
    return this.run<Reply>(script, jobKeys(this.prefix, job), args, job);
  }

  private run<Reply>(script: Script, keys: string[], args: string[], job?: string): Promise<Reply> {
    const tail = [String(keys.length)].concat(keys, args);
    return this.connection.request(job, async (client) => {
      try {
        return (await client.call("evalsha", [script.sha].concat(tail))) as Reply;
      } catch (error) {
        if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
        return (await client.call("eval", [script.source].concat(tail))) as Reply;
      }
    });
  }
}
