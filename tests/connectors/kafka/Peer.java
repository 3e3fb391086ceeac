import java.io.*;
import java.time.Duration;
import java.util.*;
import java.util.function.Function;
import java.util.stream.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.*;
import org.apache.kafka.common.resource.*;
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
      case "create" -> create(words);
      case "grow" -> admin.createPartitions(Map.of(name, NewPartitions.increaseTo(Integer.parseInt(words[2])))).all().get();
      case "delete" -> delete(name);
      case "trim" -> admin.deleteRecords(Map.of(new TopicPartition(name, 0), RecordsToDelete.beforeOffset(Long.parseLong(words[2])))).all().get();
      case "begin" -> producer(name).beginTransaction();
      case "commit" -> producer(name).commitTransaction();
      case "abort" -> producer(name).abortTransaction();
      case "send" -> send(producer(name), words);
      case "read" -> { return read(name, "read_committed", Peer::brief); }
      case "read-uncommitted" -> { return read(name, "read_uncommitted", Peer::brief); }
      case "read-details" -> { return read(name, "read_committed", Peer::details); }
      case "send-headers" -> sendHeaders(name);
      case "offsets" -> { return offsets(name); }
      case "allow" -> allow(name, ResourceType.valueOf(words[2]), words[3], AclOperation.valueOf(words[4]));
      case "leaders" -> { return leaders(name); }
      case "transaction" -> { return transaction(name); }
      default -> throw new IllegalArgumentException(words[0]);
    }
    return "";
  }

  /** Topic, partitions, and optionally replicas and settings as NAME=VALUE. Waits until every partition is served. */
  static void create(String[] words) throws Exception {
    var settings = Arrays.stream(words).skip(4).map((word) -> word.split("=")).collect(Collectors.toMap((pair) -> pair[0], (pair) -> pair[1]));
    int partitions = Integer.parseInt(words[2]);
    admin.createTopics(List.of(new NewTopic(words[1], partitions, words.length > 3 ? Short.parseShort(words[3]) : 1).configs(settings))).all().get();
    var ends = IntStream.range(0, partitions).boxed().collect(Collectors.toMap((index) -> new TopicPartition(words[1], index), (index) -> OffsetSpec.latest()));
    for (int attempt = 0; ; attempt++) {
      try {
        admin.listOffsets(ends).all().get();
        return;
      } catch (java.util.concurrent.ExecutionException error) {
        if (attempt == 600) throw error;
        Thread.sleep(50);
      }
    }
  }

  /** Allows a user one operation on all that starts with the prefix, and waits until the broker knows it. */
  static void allow(String user, ResourceType type, String prefix, AclOperation operation) throws Exception {
    var entry = new AccessControlEntry("User:" + user, "*", operation, AclPermissionType.ALLOW);
    var rule = new AclBinding(new ResourcePattern(type, prefix, PatternType.PREFIXED), entry);
    admin.createAcls(List.of(rule)).all().get();
    while (admin.describeAcls(rule.toFilter()).values().get().isEmpty()) Thread.sleep(20);
  }

  /** A group's offsets as TOPIC-PARTITION=OFFSET, by the request that kafka-consumer-groups.sh makes. */
  static String offsets(String group) throws Exception {
    var offsets = admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata().get();
    return offsets.entrySet().stream().map((entry) -> entry.getKey() + "=" + entry.getValue().offset()).sorted().collect(Collectors.joining("\t"));
  }

  /** Each partition as LEADER|IN-SYNC REPLICAS. */
  static String leaders(String topic) throws Exception {
    var partitions = admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions();
    return partitions.stream().map((info) -> (info.leader() == null ? -1 : info.leader().id()) + "|" + info.isr().size()).collect(Collectors.joining("\t"));
  }

  /** The state and the coordinator of each transactional id that starts with the prefix, as STATE|BROKER. */
  static String transaction(String prefix) throws Exception {
    var found = new ArrayList<String>();
    admin.listTransactions().allByBrokerId().get().forEach((broker, listings) -> {
      for (var listing : listings) if (listing.transactionalId().startsWith(prefix)) found.add(listing.state() + "|" + broker);
    });
    return String.join("\t", found);
  }

  /** One record with a repeated header, one that is not text, and one that is null. */
  static void sendHeaders(String topic) throws Exception {
    var record = new ProducerRecord<String, String>(topic, 0, 1_700_000_000_000L, "k", "v");
    record.headers().add("hop", "a".getBytes()).add("trace", new byte[] {(byte) 0xff, 0}).add("hop", "b".getBytes()).add("none", null);
    producer("none").send(record).get();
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

  /** PARTITION|KEY|VALUE|ID. */
  static String brief(ConsumerRecord<String, String> record) {
    var id = record.headers().lastHeader("millrace-id");
    return record.partition() + "|" + record.key() + "|" + record.value() + "|" + (id == null ? "" : new String(id.value()));
  }

  /** TIMESTAMP, then each header but the id as NAME=HEX. */
  static String details(ConsumerRecord<String, String> record) {
    var parts = new StringJoiner("|").add(String.valueOf(record.timestamp()));
    for (var header : record.headers()) {
      if (!header.key().equals("millrace-id")) parts.add(header.key() + "=" + (header.value() == null ? null : HexFormat.of().formatHex(header.value())));
    }
    return parts.toString();
  }

  static String read(String topic, String isolation, Function<ConsumerRecord<String, String>, String> show) {
    Map<String, Object> config = Map.of("bootstrap.servers", broker, "fetch.max.wait.ms", 10, "isolation.level", isolation, "max.poll.records", 100_000);
    try (var consumer = new KafkaConsumer<>(config, new StringDeserializer(), new StringDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream().map((info) -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      var records = new ArrayList<String>();
      while (partitions.stream().anyMatch((partition) -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(100))) records.add(show.apply(record));
      }
      return String.join("\t", records);
    }
  }
}
