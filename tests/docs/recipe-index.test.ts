import { expect, test } from "vitest";
import { allPages, readPage } from "./markdown.js";

test("the index lists every recipe once, under its own title", () => {
  const recipes = allPages().filter((page) => page.startsWith("docs/recipes/") && !page.endsWith("/README.md"));
  const wanted = recipes.map(
    (page) => `[${/^# (.+)/.exec(readPage(page))?.[1]}](${page.slice("docs/recipes/".length)})`,
  );
  const listed = readPage("docs/recipes/README.md").match(/(?<=^- )\[.+?\]\([^./][^)]*\)/gm) ?? [];
  expect(listed.toSorted()).toEqual(wanted.toSorted());
});
