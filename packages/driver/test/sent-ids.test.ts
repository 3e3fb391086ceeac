import { blobsOfKind } from "@millrace/checkpoint";
import { createMemoryStore } from "@millrace/store";
import { expect, test } from "vitest";
import { entryOf } from "../src/jobs/inboxes/id-run.js";
import { SentIds } from "../src/jobs/inboxes/sent-ids.js";
import { ManifestWriter } from "../src/jobs/manifest-writer.js";

const KEPT_MS = 1_000_000;

async function open(store) {
  const manifest = await ManifestWriter.claim(store, "job", 1);
  const ids = new SentIds(manifest, "clicks", KEPT_MS);
  await ids.load(blobsOfKind(manifest.blobs, "ids"), (names) => store.getBlobs("job", names));
  const add = async (names, now) => {
    const change = ids.add(names.map(entryOf), now);
    await manifest.write(change);
    change.applied();
    return [...change.contents.values()].reduce((sum, bytes) => sum + bytes.length, 0);
  };
  return { manifest, ids, add };
}

test("each id is known for its own time and no longer, however it was joined with others", async () => {
  const store = createMemoryStore();
  const { add } = await open(store);
  const names = (second) => Array.from({ length: 1 + (second % 11) }, (_, index) => `${second}/${index}`);
  for (let second = 0; second < 1500; second++) await add(names(second), second * 1000);

  const { ids, manifest, add: addLater } = await open(store);
  for (let second = 0; second < 1510; second++) {
    const known = names(second).map((name) => ids.has(entryOf(name), 1_600_000));
    expect(known, `second ${second}`).toEqual(known.map(() => second >= 600 && second < 1500));
  }
  await addLater([], 2_500_000);
  expect([ids.count, manifest.blobs.size]).toEqual([0, 0]);
});

test("an id costs a few writes of its own bytes, and the manifest names few blobs", async () => {
  const { add, manifest, ids } = await open(createMemoryStore());
  let written = 0;
  for (let write = 0; write < 2000; write++) written += await add([`id ${write}`], 0);
  expect(ids.count).toBe(2000);
  expect(written / 2000).toBeLessThan(5 * 16);
  expect(manifest.blobs.size).toBeLessThan(28);
});
