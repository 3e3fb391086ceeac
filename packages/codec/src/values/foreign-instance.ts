/** Stands for an instance where its class is not at hand, as when state is exported. */
export class ForeignInstance {
  constructor(
    readonly className: string,
    readonly fields: unknown,
  ) {}
}
