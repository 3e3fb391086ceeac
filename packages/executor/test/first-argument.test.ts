import { expect, it } from "vitest";
import { mayReadFirstArgument } from "../src/operators/first-argument.js";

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
