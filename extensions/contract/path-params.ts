/** The names of a path's parameters, as the router reads them. A path that is any string may have any. */
export type ParamNames<Path extends string> = string extends Path ? string : NamesIn<Path>;

type NamesIn<Path> = Path extends `${infer Segment}/${infer Rest}`
  ? SegmentNames<Segment> | NamesIn<Rest>
  : SegmentNames<Path>;

type SegmentNames<Segment> = Segment extends '*' | ':*'
  ? '*'
  : Segment extends `*${infer Name}`
    ? Name
    : Segment extends `:${infer Rest}`
      ? Names<Rest>
      : never;

/** Reads a name up to the first character that cannot be in one. That character is text, even if it is a colon. */
type Names<Text, Name extends string = ''> = Text extends `${infer First}${infer Rest}`
  ? First extends Punctuation
    ? Name | (Rest extends `${string}:${infer Next}` ? Names<Next> : never)
    : Names<Rest, `${Name}${First}`>
  : Name;

// prettier-ignore
type Punctuation =
  | '.' | ':' | ',' | ';' | '=' | '@' | '!' | '&' | '+' | '~' | '*' | "'" | '(' | ')' | '[' | ']' | '^' | '|' | ' ';
