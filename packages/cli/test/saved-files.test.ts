import { mkdirSync, mkdtempSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { SavedFiles } from "../src/watch/saved-files.js";

function watching(names: string[], readAt = Infinity) {
  const folder = mkdtempSync(join(tmpdir(), "millrace-saves-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const at = (name: string) => join(folder, name);
  for (const name of names) {
    if (name.endsWith("/")) mkdirSync(at(name));
    else writeFileSync(at(name), "old");
  }
  const files = new SavedFiles();
  files.follow(names.map(at), readAt);
  const next = async () =>
    (await files.next(new AbortController().signal)).map((path) => path.slice(folder.length + 1));
  return { at, next };
}

const WAYS: Record<string, (path: string, text: string) => void> = {
  "in place": (path, text) => writeFileSync(path, text),
  "by renaming a draft over the file, with its size and time": (path, text) => {
    writeFileSync(`${path}.tmp`, text);
    utimesSync(`${path}.tmp`, statSync(path).atime, statSync(path).mtime);
    renameSync(`${path}.tmp`, path);
  },
  "by moving the file away first": (path, text) => {
    renameSync(path, `${path}~`);
    writeFileSync(path, text);
  },
  "by pointing a link elsewhere": (path, text) => {
    writeFileSync(path + text, text);
    rmSync(path);
    symlinkSync(path + text, path);
  },
};

it.each(Object.keys(WAYS))("notices one save after another %s", async (way) => {
  const { at, next } = watching(["a", "b"]);
  for (const text of ["new", "end"]) {
    WAYS[way]!(at("a"), text);
    expect(await next()).toEqual(["a"]);
  }
});

it("gives a burst of saves as one, among however many files", async () => {
  const { at, next } = watching(Array.from({ length: 1000 }, (_, index) => `f${index}`));
  for (const name of ["f1", "f999", "f1", "f2"]) writeFileSync(at(name), "newer");
  expect(await next()).toEqual(["f1", "f2", "f999"]);
  rmSync(at("f998"));
  expect(await next()).toEqual(["f998"]);
});

it("notices a file that is added to a folder, but not an editor's scratch file", async () => {
  const { at, next } = watching(["data/", "a"]);
  for (const name of ["data/.x.swp", "data/x~", "data/#x#", "a"]) writeFileSync(at(name), "newer");
  expect(await next()).toEqual(["a"]);
  writeFileSync(at("data/x"), "");
  expect(await next()).toEqual(["data/"]);
});

it("does not miss a save that came while the file was being compiled", async () => {
  expect(await watching(["a"], Date.now() - 1000).next()).toEqual(["a"]);
});
