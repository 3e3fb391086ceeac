export { kafkaSink, type KafkaSinkOptions } from "./kafka-sink.js";
export { kafkaSource, type KafkaRecord, type KafkaSourceOptions } from "./kafka-source.js";
export type { KafkaMessage } from "./message-chunks.js";
