/** A class whose instances may be stored and sent. They are filed under `name`, so the class itself can be renamed. */
export interface RegisteredClass {
  readonly name: string;
  readonly prototype: object;
  /** A shorter form than the instance's fields by name. */
  readonly packed?: {
    pack(instance: object): unknown[];
    /** Copies what it needs, since the array is used again. */
    unpack(packed: unknown): object;
  };
}
