import { expect, onTestFinished, test } from "vitest";
import { Proxy } from "../../chaos/proxy.js";
import { Links } from "../../packages/executor/src/process/links.js";
import { createServer, listen, services, type ShuffleHandlers } from "../../packages/runtime/src/rpc/index.js";
import { until } from "../support/processes.js";

const security = { token: "secret" };

async function end(id: string) {
  const heard: string[] = [];
  const links = new Links(id, security, {
    parcel: (_, __, bytes) => heard.push(bytes.toString()),
    lost: () => heard.push("lost"),
  });
  const server = createServer(security);
  const shuffle: ShuffleHandlers = { Pull: (call) => links.accept(call.request.receiver, call) };
  server.addService(services.Shuffle.service, shuffle);
  const proxy = await Proxy.start(await listen(server, { host: "127.0.0.1", port: 0 }, security));
  onTestFinished(() => {
    links.close();
    proxy.close();
    server.forceShutdown();
  });
  return { id, address: proxy.address, links, proxy, heard };
}

test("a receiver reports a lost parcel before it passes on the next, even if it had reported the break", async () => {
  const [sender, receiver] = await Promise.all([end("a"), end("b")]);
  for (const { links } of [sender, receiver]) links.setPeers([sender, receiver]);
  const send = (text: string) => sender.links.send("b", "run", Buffer.from(text));
  send("first");
  await until("it arrives", () => receiver.heard.includes("first"));

  sender.proxy.resetClients();
  sender.proxy.cut();
  await until("the receiver sees the break", () => receiver.heard.includes("lost"));
  // A driver that is between batches ignores that report, and now starts one.
  receiver.heard.length = 0;
  send("second");
  sender.proxy.heal();
  await until("the sender is dialled again", () => sender.heard.includes("lost"));
  send("third");
  send("fourth");
  await until("they arrive", () => receiver.heard.includes("fourth"));
  expect(receiver.heard).toEqual(["lost", "third", "fourth"]);
});
