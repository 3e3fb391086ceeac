import fc from "fast-check";

export const SEED = 20_261_220;

/** Any UTF-16, lone surrogates included, and the names that JavaScript or msgpackr treat specially. */
export const anyString = fc.oneof(
  fc.string({ maxLength: 70 }),
  fc.string({ unit: "binary" }),
  fc.array(fc.integer({ min: 0, max: 0xffff }), { maxLength: 70 }).map((codes) => String.fromCharCode(...codes)),
  fc.constantFrom("__proto__", "__keys__", "constructor", "hasOwnProperty", "toJSON", "\ud800", "\0"),
);

const objectOf = (value) =>
  fc.array(fc.tuple(anyString, value), { maxLength: 4 }).map((entries) => Object.fromEntries(entries));
const bytes = fc.uint8Array({ maxLength: 30 }).map((array) => Buffer.from(array));
const scalars = [
  anyString,
  fc.integer(),
  fc.bigInt(),
  fc.boolean(),
  fc.constant(null),
  fc.date({ noInvalidDate: true }),
  bytes,
];

/** Keys in the form in which they come back, so without -0. */
export const anyKey = fc.letrec((self) => ({
  key: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      ...scalars,
      fc.double().map((number) => number + 0),
    ),
    fc.array(self("key"), { maxLength: 4 }),
    objectOf(self("key")),
  ),
})).key;

export const anyValue = fc.letrec((self) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      ...scalars,
      fc.double(),
      fc.constantFrom(undefined, -0),
      fc.uint8Array(),
      fc.float64Array(),
      fc.bigInt64Array(),
    ),
    fc.array(self("value"), { maxLength: 4 }),
    objectOf(self("value")),
    objectOf(self("value")).map((object) => Object.setPrototypeOf(object, null)),
    fc.array(self("value"), { maxLength: 4 }).map((items) => new Set(items)),
    fc.array(fc.tuple(self("value"), self("value")), { maxLength: 4 }).map((entries) => new Map(entries)),
  ),
})).value;
