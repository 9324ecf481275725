/** Where a schema is written. */
export interface Place {
  /** The route, or the class and property, for messages. */
  readonly where: string;
  /** The name for a component that has none of its own. */
  readonly name: string;
  readonly isResponse?: boolean;
  /** The route has `FROM_CONTRACT`. */
  readonly isContract?: boolean;
}
