/**
 * The first byte of an encoded key. Equal keys have equal bytes, and the bytes are stored, so this never changes.
 *
 * Text, digits and bytes run to the end of the key. Inside an array or object, a 16-bit length comes before them.
 * Numbers are little-endian throughout.
 */
export const KeyTag = {
  /** A string of ASCII characters. */
  ascii: 1,
  /** Any other well-formed string, in UTF-8. */
  utf8: 2,
  /** A string with a lone surrogate, which UTF-8 cannot hold, in UTF-16. */
  utf16: 3,
  /** A double, with one NaN and no negative zero. */
  number: 4,
  /** Decimal digits. */
  bigint: 5,
  false: 6,
  true: 7,
  null: 8,
  /** Epoch milliseconds, as a number. */
  date: 9,
  bytes: 10,
  /** A 16-bit count, then the items. */
  array: 11,
  /** A 16-bit count, then each name and value, sorted by the names' UTF-16 code units. */
  object: 12,
  /** Not a key of the user's, but one of several entries that belong to such a key. `entry-key.ts` has the layout. */
  entry: 13,
} as const;
