// The name that each kind of client sends in its TLS handshake. The store's tests cover Sentinel and Cluster.
import { expect, test } from "vitest";
import { KafkaLink } from "../../packages/connectors/src/kafka/kafka-link.js";
import { kafkaSettingsOf } from "../../packages/connectors/src/kafka/kafka-options.js";
import { redisStreamSink } from "../../packages/millrace/src/redis.js";
import { runBatches } from "../../packages/millrace/src/testing.js";
import { callMetadata, dial, services } from "../../packages/runtime/src/rpc/index.js";
import { useServer } from "../faults/rigs.js";
import { useCertificate, useTlsFront } from "../support/tls-front.js";

const BOTH = "DNS:localhost,IP:127.0.0.1";

test("a Redis connector sends the host's name", async (context) => {
  const certificate = useCertificate("DNS:localhost");
  const front = await useTlsFront(certificate, (await useServer(context)).port);
  const url = `rediss://localhost:${front.port}?ca=${certificate.path}`;
  await runBatches(
    [["a"]],
    (words) => (words.map((word) => ({ word })).writeTo(redisStreamSink({ url, key: "out" })), words),
  );
  expect([...front.names]).toEqual(["localhost"]);
});

test("Kafka sends each broker's own name, and none to an address", async () => {
  const certificate = useCertificate(BOTH);
  // The first fails its handshake only after it has seen the name, and the client then moves on to the second.
  const fronts = [await useTlsFront(useCertificate(BOTH)), await useTlsFront(certificate)];
  const brokers = [`localhost:${fronts[0]!.port}`, `127.0.0.1:${fronts[1]!.port}`];
  const options = { brokers, tls: { ca: certificate.cert } };
  const link = new KafkaLink(kafkaSettingsOf("test", options), ({ Admin }, base) => new Admin(base));
  // The second is no broker either.
  await expect(link.request("topic", (client) => client.metadata({ topics: [] }))).rejects.toThrow(/Kafka at/);
  expect(fronts.map(({ names }) => [...names])).toEqual([["localhost"], [false]]);
});

test.for([
  ["localhost", undefined, "DNS:localhost", ["localhost"]],
  ["127.0.0.1", "cluster.test", "DNS:cluster.test", ["cluster.test"]],
  ["127.0.0.1", undefined, "IP:127.0.0.1", ["millrace.invalid"]],
] as const)("gRPC to %s with the server name %s", async ([host, serverName, names, expected]) => {
  const call = async (names: string) => {
    const certificate = useCertificate(names);
    const front = await useTlsFront(certificate);
    const security = { token: "none", tls: { ca: Buffer.from(certificate.cert), mutual: false, serverName } };
    const client = dial(services.Control, `${host}:${front.port}`, security);
    const error = await new Promise((resolve) => client.listJobs({}, callMetadata(security), resolve));
    client.close();
    return { error: String(error), seen: [...front.names] };
  };
  expect(await call(names)).toEqual({ error: expect.not.stringMatching(/altnames/), seen: expected });
  expect((await call("DNS:millrace.invalid,IP:127.0.0.2")).error).toMatch(/altnames/);
});
