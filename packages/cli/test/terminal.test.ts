import { formatDuration } from "@millrace/shared";
import { expect, it, onTestFinished, vi } from "vitest";
import { Meter } from "../src/progress.js";
import { formatTable, paint } from "../src/terminal.js";

it("aligns text to the left and figures to the right, whatever their colour", () => {
  const rows = [
    ["a", "\x1b[32mrunning\x1b[39m", "1,200", "5 ms"],
    ["longer", "up", 7, "-"],
  ];
  expect(formatTable(["NAME", "STATE", "KEYS", "TOOK"], rows).split("\n")).toEqual([
    "NAME    STATE     KEYS  TOOK",
    "a       \x1b[32mrunning\x1b[39m  1,200  5 ms",
    "longer  up           7     -",
    "",
  ]);
});

it("colours only a terminal, and not under NO_COLOR", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const painted = (isTTY: boolean) => paint("red", "x", { isTTY } as NodeJS.WriteStream);
  vi.stubEnv("TERM", "xterm").stubEnv("NO_COLOR", "");
  expect([painted(true), painted(false)]).toEqual(["\x1b[31mx\x1b[39m", "x"]);
  vi.stubEnv("NO_COLOR", "1");
  expect(painted(true)).toBe("x");
});

it("writes durations as people say them", () => {
  expect([12.4, 999.6, 3540, 59_700, 250_000, 7_500_000].map(formatDuration)).toEqual(
    "12 ms,1 s,3.5 s,1 min 0 s,4 min 10 s,2 h 5 min".split(","),
  );
});

it("shows the rate and the time left while there is a backlog", () => {
  const meter = new Meter("Catching up", "records");
  const line = (count: number, mebibytes: number, at: number) =>
    meter.line({ count, bytesLeft: mebibytes * 2 ** 20 }, at);
  expect(line(1000, 100, 0)).toBe("Catching up: 1,000 records, 100 MiB to go");
  const steady = "Catching up: 5,000 records, 2,000 records/s, 80 MiB to go, 8 s left";
  expect([line(5000, 80, 2000), line(5000, 80, 2900)]).toEqual([steady, steady]);
  expect(line(6000, 120, 3000)).toMatch(/120 MiB to go, falling behind$/);
  expect(line(7000, 0, 4000)).toBe("");
});
