import { isAlias, LineCounter, parseDocument, visit, type Alias, type Node, type YAMLError } from 'yaml';
import type { Findings } from '../findings';

export interface YamlSource {
  readonly file: string;
  readonly root: unknown;
  readonly findings: Findings;
  readonly lineAt: (offset: number) => number;
  /** An alias becomes the node that it stands for. */
  readonly resolve: (node: unknown) => unknown;
}

const causeOf = ({ code, message }: YAMLError): string =>
  code === 'MULTIPLE_DOCS' ? 'a second document starts here' : message;

/**
 * Every scalar stays text, so that the name 007 keeps its zeros. The library's own check for repeated
 * keys and its look-up of aliases take quadratic time, so neither is used.
 */
export function parseYaml(file: string, text: string, findings: Findings): YamlSource | undefined {
  const lineCounter = new LineCounter();
  // Text copied from a web page has no-break spaces, which look like YAML's white space but are not.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter,
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  // What follows a syntax error is mostly its echo.
  const [error] = document.errors;
  if (error) {
    findings.fault({ file, line: lineAt(error.pos[0]) }, `malformed YAML: ${causeOf(error)}`);
    return undefined;
  }

  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, {
    Value: (_key, node) => {
      if (node.anchor) anchors.set(node.anchor, node);
    },
    Alias: (_key, alias) => {
      targets.set(alias, anchors.get(alias.source));
      if (anchors.has(alias.source)) return;
      findings.fault(
        { file, line: lineAt(alias.range?.[0] ?? 0) },
        `no anchor &${alias.source} comes before this`,
      );
    },
  });
  const resolve = (node: unknown): unknown => (isAlias(node) ? targets.get(node) : node);
  return { file, root: document.contents, findings, lineAt, resolve };
}
