import java.io.*;
import java.time.Duration;
import java.util.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.*;

/** Kafka's own client, as the other side of the tests. Takes a command on each line, and answers each with one line. */
public class Peer {
  static String broker;
  static Admin admin;
  static final Map<String, KafkaProducer<String, String>> producers = new HashMap<>();

  public static void main(String[] args) throws Exception {
    broker = args[0];
    admin = Admin.create(Map.of("bootstrap.servers", broker));
    var input = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
    var output = new PrintStream(System.out, true, "UTF-8");
    for (String line; (line = input.readLine()) != null; ) output.println(run(line.split("\t", -1)));
    System.exit(0);
  }

  /** A producer is named for its codec, or for its transactions. */
  static KafkaProducer<String, String> producer(String name) {
    return producers.computeIfAbsent(name, (unused) -> {
      boolean transactional = name.startsWith("txn");
      Map<String, Object> config = Map.of("bootstrap.servers", broker, transactional ? "transactional.id" : "compression.type", name,
          "batch.size", 200_000, "linger.ms", 50, "metadata.max.age.ms", 200);
      var producer = new KafkaProducer<>(config, new StringSerializer(), new StringSerializer());
      if (transactional) producer.initTransactions();
      return producer;
    });
  }

  static String run(String[] words) throws Exception {
    String name = words[1];
    switch (words[0]) {
      case "create" -> admin.createTopics(List.of(new NewTopic(name, Integer.parseInt(words[2]), (short) 1))).all().get();
      case "grow" -> admin.createPartitions(Map.of(name, NewPartitions.increaseTo(Integer.parseInt(words[2])))).all().get();
      case "delete" -> delete(name);
      case "trim" -> admin.deleteRecords(Map.of(new TopicPartition(name, 0), RecordsToDelete.beforeOffset(Long.parseLong(words[2])))).all().get();
      case "begin" -> producer(name).beginTransaction();
      case "commit" -> producer(name).commitTransaction();
      case "abort" -> producer(name).abortTransaction();
      case "send" -> send(producer(name), words);
      case "read" -> { return read(name); }
      default -> throw new IllegalArgumentException(words[0]);
    }
    return "";
  }

  /** A producer keeps asking after the topics that it has written to, and the broker would make this one again for it. */
  static void delete(String topic) throws Exception {
    producers.values().forEach(KafkaProducer::close);
    producers.clear();
    admin.deleteTopics(List.of(topic)).all().get();
  }

  /** Topic, partition or "any", then each record as VALUE or KEY=VALUE. The value "null" is a tombstone. */
  static void send(KafkaProducer<String, String> producer, String[] words) throws Exception {
    Integer partition = words[3].equals("any") ? null : Integer.valueOf(words[3]);
    var sent = new ArrayList<java.util.concurrent.Future<RecordMetadata>>();
    for (String word : Arrays.copyOfRange(words, 4, words.length)) {
      int equals = word.indexOf('=');
      String value = word.substring(equals + 1);
      var record = new ProducerRecord<>(words[2], partition, equals < 0 ? null : word.substring(0, equals), value.equals("null") ? null : value);
      record.headers().add("from", "java".getBytes());
      sent.add(producer.send(record));
    }
    producer.flush();
    for (var future : sent) future.get();
  }

  /** Each record as PARTITION|KEY|VALUE|ID. */
  static String read(String topic) {
    Map<String, Object> config = Map.of("bootstrap.servers", broker, "fetch.max.wait.ms", 10);
    try (var consumer = new KafkaConsumer<>(config, new StringDeserializer(), new StringDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream().map((info) -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      var records = new ArrayList<String>();
      while (partitions.stream().anyMatch((partition) -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(100))) {
          var id = record.headers().lastHeader("millrace-id");
          records.add(record.partition() + "|" + record.key() + "|" + record.value() + "|" + (id == null ? "" : new String(id.value())));
        }
      }
      return String.join("\t", records);
    }
  }
}
