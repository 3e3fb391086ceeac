import { it } from "vitest";
import { publish, useCluster } from "../../support/fixtures.js";
import { asText, checkContract } from "../contract.js";
import { useDatabase } from "./database.js";

const db = useDatabase();

it("loses and doubles no row under killed and frozen processes", { timeout: 300_000 }, async () => {
  const cluster = await useCluster({ executors: 2 });
  await db.sql("CREATE TABLE written (record text, count int, padding text)");
  await checkContract(cluster, [
    {
      name: "sink",
      imports: `import { postgresSink } from "millrace/postgres";`,
      source: `ssc.textFileStream("in")`,
      feed: (records, round) => publish(cluster.path("in", `${round}.txt`), asText(records)),
      // The padding makes partitions too large for their receipts.
      sink: `counts.map(([record, count]) => ({ record, count, padding: "x".repeat(500) }))
        .writeTo(postgresSink({ url: "${db.url}", table: "written" }))`,
      written: async () => (await db.sql("TABLE written")).map(({ record, count }) => [record, count]),
    },
  ]);
});
