import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/processes.js";
import { allPages, flatten, nodesOf, readPage, type MarkdownNode } from "./markdown.js";

/** As GitHub names a heading in a link. */
function anchorOf(heading: MarkdownNode): string {
  const text = flatten(heading).map(({ value }) => value ?? "");
  return text
    .join("")
    .toLowerCase()
    .replaceAll(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

test("every link within the project leads to a file, and to a heading that it has", async () => {
  const pages = new Map<string, MarkdownNode[]>();
  for (const page of [...allPages(), "CONTRIBUTING.md"]) pages.set(page, await nodesOf(readPage(page)));
  const links = [...pages].flatMap(([page, nodes]) =>
    nodes.flatMap(({ url }) => (url === undefined || /^\w+:/.test(url) ? [] : [{ page, url }])),
  );
  const broken = links.filter(({ page, url }) => {
    const [path, anchor] = url.split("#");
    const target = path ? posix.join(posix.dirname(page), path) : page;
    if (anchor === undefined) return !existsSync(join(root, target));
    return !pages.get(target)?.some((node) => node.type === "heading" && anchorOf(node) === anchor);
  });
  expect(links).toContainEqual({ page: "README.md", url: "docs/api.md" });
  expect(broken).toEqual([]);
});
