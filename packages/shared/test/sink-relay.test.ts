import { expect, it } from "vitest";
import { nextGroup, openGroup } from "../src/index.js";

it.each([[[]], [[0, 3]], [[2 << 20]], [[5, 3 << 20, 1 << 20, 1 << 20, 7]]])(
  "carries chunks of the sizes %j in groups",
  (sizes) => {
    const given = sizes.map((size, index) => Buffer.alloc(size, index + 1));
    const [iterator, carried] = [given.values(), [] as Uint8Array[]];
    for (let hasMore = true; hasMore;) {
      const group = openGroup(nextGroup(iterator));
      carried.push(...group.chunks);
      hasMore = group.hasMore;
    }
    expect(carried.map((chunk, index) => given[index]!.equals(chunk))).toEqual(sizes.map(() => true));
  },
);
