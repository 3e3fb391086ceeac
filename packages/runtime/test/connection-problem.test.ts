import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { callMetadata, connectionProblem, dial, services } from "../src/rpc/index.js";

test("a peer that is silent is not blamed on its name, however long that took to resolve", async () => {
  const silent = createServer((socket) => socket.resume().on("error", () => {})).listen(0, "127.0.0.1");
  await once(silent, "listening");
  const security = { token: "none" };
  const client = dial(services.Control, `127.0.0.1:${(silent.address() as AddressInfo).port}`, security);
  onTestFinished(() => void (client.close(), silent.close(), vi.useRealTimers()));
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"] });

  const failure = new Promise<Error | null>((resolve) =>
    client.listExecutors({}, callMetadata(security), { deadline: Date.now() + 3000 }, resolve),
  );
  // gRPC tells how long the name took only if the clock has moved meanwhile.
  vi.advanceTimersByTime(1);
  await once(silent, "connection");
  vi.advanceTimersByTime(3000);
  const error = await failure;
  expect(error!.message).toContain("name resolution: ");
  expect(connectionProblem(error!)).toBe("it did not answer");
});

test.each([
  "Name resolution failed for target dns:driver:7077",
  "Deadline exceeded after 3s,waiting for name resolution",
])("%s is blamed on the name", (text) => expect(connectionProblem(new Error(text))).toBe("the host name is not known"));
