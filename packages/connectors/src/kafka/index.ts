export { kafkaSink, type KafkaMessage, type KafkaSinkOptions } from "./kafka-sink.js";
export { kafkaSource, type KafkaRecord, type KafkaSourceOptions } from "./kafka-source.js";
