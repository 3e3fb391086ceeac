import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, inject } from "vitest";
import { javaFlags } from "./kafka-node.js";

export type Peer = (...words: (string | number)[]) => Promise<string[]>;

/** Starts Peer.java for the current file of tests. */
export function usePeer(address = inject("broker").address): Peer {
  const { classpath } = inject("broker");
  const flags = [...javaFlags, "-Dorg.slf4j.simpleLogger.defaultLogLevel=error"];
  const child = spawn("java", [...flags, "-cp", classpath, join(import.meta.dirname, "Peer.java"), address], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  afterAll(() => void child.kill("SIGKILL"));
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (...words) => {
    child.stdin.write(`${words.join("\t")}\n`);
    const { done, value } = await answers.next();
    if (done) throw new Error(`The Java client failed on ${words[0]} ${words[1]}.`);
    return value === "" ? [] : value.split("\t");
  };
}
