import { expect, it, onTestFinished } from "vitest";
import { visitShop } from "../../examples/shop-visit.js";
import { plainEnvironment, root, TestProcess } from "../../support/processes.js";

it("the shop example starts with one command, and shows the revenue of its orders", async () => {
  const env = { ...plainEnvironment(), PORT: "0" };
  const shop = new TestProcess(process.execPath, ["--import", "tsx", "scripts/shop.ts"], { cwd: root, env });
  onTestFinished(async () => {
    shop.signal("SIGINT");
    expect(await shop.exited).toMatchObject({ code: 0, stderr: "" });
  });
  const [, url] = await shop.prints(/The shop is at (\S+)\n/);
  await visitShop(async (path, body) =>
    (await fetch(url + path, body && { method: "POST", body: JSON.stringify(body) })).json(),
  );
});
