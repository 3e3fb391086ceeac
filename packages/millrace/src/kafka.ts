// All that is exported here is kept for good.
export { kafkaSink, kafkaSource } from "@millrace/connectors/kafka";
export type { KafkaMessage, KafkaRecord, KafkaSinkOptions, KafkaSourceOptions } from "@millrace/connectors/kafka";
