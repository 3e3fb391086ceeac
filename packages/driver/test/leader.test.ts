import { createLogger } from "@millrace/runtime";
import type { ThreadOptions } from "@millrace/runtime/threads";
import { createMemoryStore, type Store } from "@millrace/store";
import { expect, it, vi } from "vitest";
import { specField, statusField } from "../src/jobs/job-record.js";
import { ManifestWriter } from "../src/jobs/manifest-writer.js";
import { Leader } from "../src/process/leader.js";

const leaderOf = (store: Store) => new Leader({ store, threads: {} as ThreadOptions, log: createLogger("silent") }, 1);

it("starts no job whose checkpoint is being removed, since it would then forget the new run", async () => {
  const store = createMemoryStore();
  await store.claim("job", 1, "first");
  const leader = leaderOf(store);
  const remove = store.remove.bind(store);
  let starting: Promise<unknown> | undefined;
  vi.spyOn(store, "remove").mockImplementation((job, epoch) => {
    starting = (async () => leader.start(job))().catch((error: Error) => error.message);
    return remove(job, epoch);
  });

  await leader.remove("job");
  expect(await starting).toBe('Job "job" is being removed. Try again once that is done.');
  expect(await store.listJobs()).toEqual([]);
  await leader.close();
});

it("takes a job that it has yet to resume for running, so that a submit cannot displace it", async () => {
  const store = createMemoryStore();
  const spec = { name: "job", params: {}, directory: "" };
  const manifest = await ManifestWriter.claim(store, "job", 1);
  await manifest.write({ fields: [specField({ ...spec, bundle: "bundle-0" }), statusField({ state: "running" })] });
  // The job stays at fetching its code, and so needs no thread.
  vi.spyOn(store, "getBlobs").mockReturnValue(new Promise(() => {}));
  const leader = leaderOf(store);

  const resumed = leader.resumeAll();
  await expect(leader.submit(spec, Buffer.from("code"))).rejects.toThrow('Job "job" is already running');
  await resumed;
});
