import { inject, it } from "vitest";
import { followPage } from "../../docs/reader.js";
import { javaFlags } from "./kafka-node.js";

const { address, classpath } = inject("broker");
/** What the scripts of Kafka's download run. */
const tool = (name: string) =>
  `java ${javaFlags.join(" ")} -Dorg.slf4j.simpleLogger.defaultLogLevel=error org.apache.kafka.tools.${name}`;
const replace = {
  "localhost:9092": address,
  "kafka-topics.sh": tool("TopicCommand"),
  "kafka-console-producer.sh": tool("ConsoleProducer"),
  "kafka-console-consumer.sh": tool("consumer.ConsoleConsumer"),
  "kafka-consumer-groups.sh": tool("consumer.group.ConsumerGroupCommand"),
};

it("follows the recipe with Kafka's own tools", { timeout: 400_000 }, async () => {
  const kafka = async () => ({ replace, env: { CLASSPATH: classpath }, stop: async () => {} });
  await followPage("docs/recipes/keep-totals-in-kafka.md", { services: { kafka }, limitMs: 180_000 });
});
