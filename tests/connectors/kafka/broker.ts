import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { fetchKafka, freeAddresses, KafkaNode, runTool } from "./kafka-node.js";

export interface Broker {
  readonly address: string;
  /** Wants TLS and SASL. The user `job` may do anything, and others only what an ACL allows. */
  readonly secureAddress: string;
  readonly ca: string;
  readonly password: string;
  readonly classpath: string;
}

declare module "vitest" {
  interface ProvidedContext {
    broker: Broker;
  }
}

const password = "hunter2";
const login = "org.apache.kafka.common.security";

/** Starts one real broker on loopback for the whole run. Maven fetches it the first time. */
export default async function startBroker(project: Pick<TestProject, "provide">): Promise<() => Promise<void>> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-kafka-"));
  const path = (name: string) => join(folder, name);
  let node: KafkaNode | undefined;
  const stop = async () => {
    await node?.kill();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const classpath = await fetchKafka(folder);
    const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker -addext subjectAltName=IP:127.0.0.1";
    await runTool(folder, "openssl", ...request.split(" "), "-keyout", "key.pem", "-out", "cert.pem");
    const ca = readFileSync(path("cert.pem"), "utf8");
    writeFileSync(path("keystore.pem"), readFileSync(path("key.pem"), "utf8") + ca);

    const [address, secureAddress, controller] = (await freeAddresses(3)) as [string, string, string];
    const settings = {
      "process.roles": "broker,controller",
      "node.id": 1,
      listeners: `PLAINTEXT://${address},SASL_SSL://${secureAddress},CONTROLLER://${controller}`,
      "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
      "controller.quorum.voters": `1@${controller}`,
      "ssl.keystore.type": "PEM",
      "ssl.keystore.location": path("keystore.pem"),
      "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512,OAUTHBEARER",
      "listener.name.sasl_ssl.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_job="${password}";`,
      "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
      // This validator takes unsigned tokens, and checks their subject and their times.
      "listener.name.sasl_ssl.oauthbearer.sasl.jaas.config": `${login}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
      "listener.name.sasl_ssl.oauthbearer.connections.max.reauth.ms": 3_600_000,
      "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
      "super.users": "User:ANONYMOUS;User:job",
      "offsets.topic.replication.factor": 1,
      "transaction.state.log.replication.factor": 1,
      "transaction.state.log.min.isr": 1,
      "log.cleaner.backoff.ms": 200,
    };
    node = new KafkaNode(folder, classpath, settings, ["--add-scram", `SCRAM-SHA-512=[name=job,password=${password}]`]);
    await node.start();
    project.provide("broker", { address, secureAddress, ca, password, classpath });
    return stop;
  } catch (error) {
    await stop();
    throw error;
  }
}
