// This file imports nothing, because only then does the bundler inline its numbers into the hot loops.

/**
 * An entry is 32 bytes, so that a lookup reads one slot and one cache line:
 *
 *     words 0-1   the owner's value
 *     word  2     key length << 8 | flags
 *     words 3-7   a key of up to 20 bytes, or else in word 3 its place in the table's overflow
 */
export const ENTRY_WORDS = 8;
export const META = 2;
export const KEY = 3;
export const INLINE_KEY_BYTES = 20;

/** The flags that tell what a state entry's value words hold. The first three kinds are stored, and never change. */
export const KIND = 3;
export const ABSENT = 0;
/** A double. */
export const NUMBER = 1;
/** The place and length of its bytes in the heap. */
export const BYTES = 2;
/** Until it is encoded: its index among the batch's decoded objects, and the likely place of its undo record. */
export const OBJECT = 3;

/** The undo log has the entry. */
export const TOUCHED = 4;
/** The entry must be written: its time changed or, once sealed, its value did. */
export const UNSAVED = 8;
/** In the undo log only: the value differs from the committed one. */
export const CHANGED = 16;
/** In the undo log only: the sealed entry has no state, so the commit deletes its key. */
export const EMPTIED = 32;
/** In the undo log only: the entry was sealed when the batch left it. */
export const SEALED = 64;
/** The key is deleted, and the entry waits for a vacuum. */
export const DEAD = 0x80;

/** An undo record is the entry's id, its two value words and its flags. */
export const UNDO_WORDS = 4;

/** In a blob only: the key's times follow its value. */
export const TIMED = 4;
/** Those times are two doubles. */
export const TIMES_WORDS = 4;
/** In a blob only, in place of a kind: the entry names its key by rank. One of the forms below follows. */
export const RANKED = 3;
export const RANKED_INTEGER = 3;
export const RANKED_DOUBLE = 7;
export const RANKED_BYTES = 11;
export const RANKED_FORM = 15;
export const RANK_SHIFT = 4;
/** What comes before the bytes in a `RANKED_BYTES` entry. */
export const LABEL_WORDS = 2;

/** How many keys are looked up together: their entries must stay in the fastest cache until they are used. */
export const LOOKUP_KEYS = 128;
