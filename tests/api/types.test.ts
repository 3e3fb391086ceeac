import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { compile } from "./compile.js";

it("infers exact types through a pipeline, and refuses each wrong program", async () => {
  const program = readFileSync(new URL("inferred-types.ts", import.meta.url), "utf8");
  const timed = readFileSync(new URL("event-time-types.ts", import.meta.url), "utf8");
  const files = readFileSync(new URL("file-record-types.ts", import.meta.url), "utf8");
  // Three checks that are wrong on purpose show that a check can fail.
  const controls = ["typeOf(1 as number).is<string>();", "typeOf(1 as any).is<string>();", "typeOf([1]).is<any[]>();"];
  const firstControl = program.split("\n").length;
  expect(await compile({ "program.ts": program + controls.join("\n"), "timed.ts": timed, "files.ts": files })).toEqual(
    controls.map((_, index) => expect.stringMatching(`^program.ts\\(${firstControl + index},`)),
  );
});
