// This file must import nothing: the bundler inlines a file's numbers into the hot loops only if it has no imports.

/**
 * A key table has one entry for each key. It is eight 32-bit words, so that a lookup reads little more than one cache line:
 *
 *     words 0-1   the value, whose meaning is up to the table's user
 *     word  2     key length << 8 | flags
 *     words 3-7   the key, if it has up to 20 bytes. For a longer key, word 3 says where it starts in `overflow`
 */
export const ENTRY_WORDS = 8;
export const META = 2;
export const KEY = 3;
export const INLINE_KEY_BYTES = 20;

/**
 * Masks the flags that say what a state entry's value words hold. Blobs use the first three kinds, so they never
 * change.
 */
export const KIND = 3;
/** Nothing: the key has no state. */
export const ABSENT = 0;
/** A double. */
export const NUMBER = 1;
/** Where the encoded value starts in the heap, and its length in bytes. */
export const BYTES = 2;
/** A decoded value, during a batch only: its index in `Sealer.objects`, and a guess at the index of its undo record. */
export const OBJECT = 3;

/** The undo log already has a record for this entry. */
export const TOUCHED = 4;
/** The next delta must hold this entry, because its timeout changed or, as sealing finds out, its value did. */
export const UNSAVED = 8;
/** In the undo log only: the value differs from the committed one. */
export const CHANGED = 16;
/** In the undo log only: the sealed entry has no state, so the commit deletes its key. */
export const EMPTIED = 32;
/** In the undo log only: `finishKey` has sealed the entry already. */
export const SEALED = 64;
/** The key is deleted, and its entry stays unused until the table is vacuumed. */
export const DEAD = 0x80;

/** An undo record is the entry's id, its two value words and its flags. */
export const UNDO_WORDS = 4;

/** In a blob only: the time of the key's last record and its timeout follow its value. */
export const TIMED = 4;
/** Those times are two doubles. */
export const TIMES_WORDS = 4;
/**
 * In a blob only, in place of a kind: the entry names its key by rank. `entry-reader.ts` in `checkpoint` has the
 * format.
 */
export const RANKED = 3;
export const RANKED_INTEGER = 3;
export const RANKED_DOUBLE = 7;
export const RANKED_BYTES = 11;
export const RANKED_FORM = 15;
export const RANK_SHIFT = 4;
/** The two words before the bytes of a `RANKED_BYTES` entry: its rank and form, and its length. */
export const RANKED_HEADER_WORDS = 2;

/**
 * How many keys are looked up together. It is small enough that their entries stay in the fastest cache until they are
 * used.
 */
export const LOOKUP_KEYS = 128;
