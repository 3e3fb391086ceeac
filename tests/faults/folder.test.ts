import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { JOB } from "../../chaos/rig.js";
import { blobsOfKind } from "../../packages/checkpoint/src/index.js";
import { openStore } from "../../packages/store/src/index.js";
import { expectExact, failureOf, LONG, useRig, waits } from "./rigs.js";

test.concurrent("a folder has one driver, and outlasts kills and torn writes", LONG, async (context) => {
  const rig = await useRig(context, { executors: 2, store: "state" });
  const { cluster } = rig;
  const seat = rig.drivers[0]!;
  const jobFolder = cluster.path("state/millrace-store/jobs", `${JOB}.job`);

  const second = await cluster.spawn(["driver", "--checkpoint", "state", "--listen", "127.0.0.1:0"]).exited;
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("is in use by another Millrace process") });

  await rig.executorWith((await rig.workload.trap("output")).pid).process.kill();
  await rig.steady(1);

  // The driver dies with its lock in place, and half a record at the manifest's end.
  await seat.process.kill();
  appendFileSync(join(jobFolder, "manifest"), Buffer.from('1234\x40\0\0\0{"epoch":', "latin1"));
  await rig.restartDriver(seat);
  await rig.commitsAgain();

  await cluster.millrace("stop", JOB);
  const store = await openStore(cluster.path("state"));
  const { name, shard, operator } = blobsOfKind((await store.read(JOB))!.blobs, "state")[0]!;
  await store.close();
  const file = join(jobFolder, "blobs", `${name}.blob`);
  const whole = readFileSync(file);
  truncateSync(file, whole.length / 2);
  await cluster.millrace("start", JOB);
  expect(await failureOf(rig)).toContain(`Shard ${shard} of "${operator}" cannot be read: its blob ${name} is damaged`);

  writeFileSync(file, whole);
  await cluster.millrace("start", JOB);
  await expectExact(rig);
  await cluster.millrace("stop", JOB);
  await cluster.millrace("rm", JOB);
  expect(readdirSync(cluster.path("state/millrace-store/jobs"))).toEqual([]);
});

test.concurrent("a job waits on a full disk, and goes on when there is room", LONG, async (context) => {
  const disk = mkdtempSync(join(tmpdir(), "millrace-disk-"));
  const mounted = spawnSync("mount", ["-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]).status === 0;
  context.onTestFinished(() => {
    if (mounted) spawnSync("umount", [disk]);
    rmSync(disk, { recursive: true });
  });
  if (!mounted) context.skip("a small disk needs the right to mount a tmpfs");
  const rig = await useRig(context, { executors: 2, store: disk });

  const trapped = await rig.workload.trap("update");
  expect(() => writeFileSync(join(disk, "ballast"), Buffer.alloc(16 * 1024 * 1024))).toThrow("ENOSPC");
  trapped.lift();
  await waits(rig, /The disk .* is full/);
  rmSync(join(disk, "ballast"));
  await expectExact(rig);
});
