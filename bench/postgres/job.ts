import { defineJob } from "millrace";
import { postgresSink } from "millrace/postgres";

const params = { url: {}, file: {} };

export default defineJob({ name: "bench", batchInterval: 100, params }, (ssc, { url, file }) => {
  ssc
    .textFileStream(file)
    .map((line) => {
      const [id, customer, cents, placedAt, note] = line.split("\t");
      return { id: Number(id), customer, cents: Number(cents), placed_at: new Date(placedAt!), note };
    })
    .writeTo(postgresSink({ url, table: "orders" }));
});
