/** A user of a store, to run as another process or thread. It reports in lines of JSON. */
import { once } from "node:events";
import { openStore, type Store } from "../src/index.js";

const report = (value: unknown): void => console.log(JSON.stringify(value));

const roles: Record<string, (store: Store, name: string) => Promise<void>> = {
  /** Tries for the lease when told to, and stays. */
  async lead(store, name) {
    report("ready");
    process.stdin.resume();
    await once(process.stdin, "data");
    report(await store.lead(name, 1000));
  },

  /** Commits for as long as it may. Each revision has one blob, and fields that must agree with it. */
  async count(store, name) {
    let revision = `${name}-claim`;
    const manifest = await store.claim("job", 1, revision);
    if (manifest === "fenced") return;
    for (let count = Number(manifest.fields.get("count") ?? 0) + 1; ; count++) {
      const to = `${name}-${count}`;
      const blobs = new Map<string, string | null>([...manifest.blobs.keys()].map((blob) => [blob, null])).set(to, "");
      const fields = new Map([
        ["count", String(count)],
        ["padding", `${count} `.repeat(10_000)],
      ]);
      await store.putBlobs("job", new Map([[to, Buffer.from(String(count))]]));
      if ((await store.update("job", { epoch: 1, from: revision, to, fields, blobs })).kind !== "applied") return;
      manifest.blobs.clear();
      manifest.blobs.set(to, "");
      revision = to;
      report(count);
    }
  },

  async close(store) {
    await store.claim("job", 1, "r0");
    await store.close();
  },
};

const [role = "", location = "", name = ""] = process.argv.slice(2);
void openStore(location).then((store) => roles[role]!(store, name));
