import type { ParserOptions } from 'prettier';
import { parsers } from 'prettier/plugins/markdown';

/** The parts of a Markdown syntax tree that are read here. */
interface MarkdownNode {
  readonly type: string;
  readonly position: { readonly start: { readonly line: number } };
  readonly children?: readonly MarkdownNode[];
  readonly value?: string;
  readonly lang?: string | null;
  readonly url?: string;
}

export interface Page {
  readonly name: string;
  /** The TypeScript blocks. `line` is that of the opening fence. */
  readonly blocks: readonly { readonly line: number; readonly code: string }[];
  readonly links: readonly { readonly line: number; readonly url: string }[];
  readonly anchors: ReadonlySet<string>;
}

export async function parsePage(name: string, markdown: string): Promise<Page> {
  const nodes = flatten((await parsers.markdown.parse(markdown, {} as ParserOptions)) as MarkdownNode);
  return {
    name,
    blocks: nodes
      .filter(({ type, lang }) => type === 'code' && (lang === 'ts' || lang === 'typescript'))
      .map(({ position, value }) => ({ line: position.start.line, code: value! })),
    links: nodes.flatMap(({ position, url }) => (url === undefined ? [] : { line: position.start.line, url })),
    anchors: anchorsOf(nodes.filter(({ type }) => type === 'heading')),
  };
}

function flatten(node: MarkdownNode): MarkdownNode[] {
  return [node, ...(node.children ?? []).flatMap(flatten)];
}

/** As GitHub names them: lower case, no punctuation, hyphens for spaces, and a number on a repeat. */
function anchorsOf(headings: readonly MarkdownNode[]): Set<string> {
  const anchors = new Set<string>();
  for (const heading of headings) {
    const slug = flatten(heading)
      .map(({ value }) => value ?? '')
      .join('')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}
