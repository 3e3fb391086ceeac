import { expect, it } from "vitest";
import { mayReadFirstArgument, provesFirstParameterUnused } from "../src/operators/first-argument.js";

// oxlint-disable-next-line typescript/no-implied-eval -- the functions' exact text is what is tested
const functionOf = (text) => new Function(`return ${text}`)();

it.each([
  "(_key, value) => value",
  "(k, v, keep) => keep.k2",
  "function (key, value) { return value; }",
  "function f( $ ) {}",
])("knows that %s ignores its first argument", (text) => expect(mayReadFirstArgument(functionOf(text))).toBe(false));

it.each([
  "(key, value) => [key, value]",
  "(key) => `${key}`",
  "(key, value = key) => value",
  "(key) => ({ key })",
  "([a], value) => value",
  "({ a }, value) => value",
  "(key = fail(), value) => value",
  "(...all) => 1",
  "key => (other, 1)",
  "(/* a, */ key) => key",
  "(k\u00e9y) => k\u00e9y",
  "(key) => \\u006bey",
  "(key) => eval('k' + 'ey')",
  "function (key) { return arguments[0]; }",
  "((key) => key).bind(null)",
  "new Proxy((key) => 1, {})",
  "Object.assign((key) => key, { toString: () => '(key) => 1' })",
])("takes it that %s may read it", (text) => expect(mayReadFirstArgument(functionOf(text))).toBe(true));

it.each([
  "(key) => \\u006bey",
  "(key) => `${`${key}`}`",
  "(key) => () => () => key",
  "(key, value) => value / key / 2",
  "function (key) { return \\u0061rguments[0]; }",
  "function (key) { return eval('k' + 'ey'); }",
  "function (key) { [native code] }",
  "method(key) { return 1; }",
  "(key) => 1; key",
  "(key = 1) => 1",
])("the parser alone does not clear %s", (text) => expect(provesFirstParameterUnused(text)).toBe(false));

it.each(["(key) => 'key'", "(key) => /key/", "(key /* key */, value) => value"])("the parser clears %s", (text) =>
  expect(provesFirstParameterUnused(text)).toBe(true),
);
