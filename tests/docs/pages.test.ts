import { expect, test } from "vitest";
import { allPages, readPage } from "./markdown.js";
import { followPage } from "./reader.js";
import { stepsOf } from "./steps.js";

const TEACHING_PAGE = /^docs\/(tutorial|concepts|event-time|troubleshooting|recipes\/(?!README\.md$).+)\.md$/;

// Pages spend much of their time waiting for a batch, so several run at once. The tutorial is longest, and goes first.
const pages = allPages().filter((page) => TEACHING_PAGE.test(page));

test.concurrent.for(pages.toReversed())("%s does what it shows", { timeout: 300_000 }, async (page) => {
  const steps = await stepsOf(page, readPage(page));
  const elsewhere = steps.find((step) => step.kind === "runBy");
  if (elsewhere) expect(readPage(elsewhere.testFile)).toContain(`followPage("${page}"`);
  else await followPage(page);
});
