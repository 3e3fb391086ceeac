import { createLogger, MillraceError } from "@millrace/shared";
import { createMemoryStore } from "@millrace/store";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { Lease } from "../src/membership/lease.js";

// A wait moves the clock on at once, so the tests count polls and take no time.
vi.mock("node:timers/promises", () => ({
  setTimeout: async (delayMs: number) => (vi.setSystemTime(Date.now() + delayMs), true),
}));
beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"] }));
afterEach(() => void vi.useRealTimers());

const stall = () => vi.setSystemTime(Date.now() + 60_000);

/** How many times a driver asks until it has the lease of `other`, who has `leftMs` of it and does only what `before` says. */
async function pollsToTake(
  { leftMs = 3000, standby = true },
  before: (poll: number, other: { renew(): Promise<unknown>; resign(): Promise<void> }) => unknown = () => {},
): Promise<number> {
  const store = createMemoryStore();
  const lead = store.lead.bind(store);
  await lead("other", leftMs);
  let polls = 0;
  store.lead = async (...args) => {
    await before(++polls, { renew: () => lead("other", 3000), resign: () => store.resign("other") });
    return lead(...args);
  };
  await new Lease(store, createLogger("silent")).acquire(standby);
  return polls;
}

it.each([true, false])("takes a dead holder's lease as soon as it runs out (standby: %s)", async (standby) => {
  expect(await pollsToTake({ standby })).toBe(13);
  expect(await pollsToTake({ standby, leftMs: 600 })).toBe(4);
  expect(await pollsToTake({ standby, leftMs: 0 })).toBe(1);
});

it.each([true, false])("does not count a stall of the store against the holder (standby: %s)", async (standby) => {
  expect(await pollsToTake({ standby }, (poll) => poll === 2 && stall())).toBe(13);
});

it("does not count the polls that the store fails to answer", async () => {
  const away = (poll: number) => {
    if (poll > 1 && poll <= 41) throw new MillraceError("unavailable", "away");
  };
  expect(await pollsToTake({}, away)).toBe(40 + 13);
});

it("counts anew from each renewal", async () => {
  expect(await pollsToTake({}, (poll, other) => (poll === 10 ? other.renew() : poll === 15 && stall()))).toBe(9 + 13);
});

it("takes a lease that is given up at once", async () => {
  expect(await pollsToTake({}, (poll, other) => poll === 2 && other.resign())).toBe(2);
});

it("refuses a store whose holder lives, also through a stall, unless it is to stand by", async () => {
  const lives = (poll: number, other) => (poll % 2 ? poll < 40 && other.renew() : stall());
  await expect(pollsToTake({ standby: false }, lives)).rejects.toThrow("in use by another Millrace process, other.");
  expect(await pollsToTake({}, lives)).toBe(38 + 13);
});
