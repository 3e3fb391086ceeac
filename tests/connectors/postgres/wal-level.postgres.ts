import { expect, it } from "vitest";
import { useDatabase } from "./database.js";
import { FollowingJob } from "./following-job.js";

const db = useDatabase({ wal_level: "replica" });

it("says how to cure a wrong wal_level", async () => {
  const job = await new FollowingJob().start({ url: db.url, tables: "t" });
  expect(job.failure).toMatch(/wal_level = replica.*ALTER SYSTEM SET wal_level = logical.*restart/);
});
