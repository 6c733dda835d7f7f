import { FormatError } from '../format-error';
import type { XmlElement } from '../xml/read';
import { boolean, duration, type Parser } from './xml-values';

export interface Finding {
  readonly line: number;
  readonly cause: string;
}

/** What is gathered while one document is read. */
export interface Reading {
  readonly namespaces: ReadonlySet<string>;
  readonly faults: Finding[];
  readonly warnings: Finding[];
  readonly uriLines: Map<string, number>;
  /** The child names that were looked for under each element: any other child went unread. */
  readonly sought: Map<XmlElement, Set<string>>;
}

/** Releases disagree on what goes inside `anyExt`, so its children count as its parent's. */
export const childrenOf = (parent: XmlElement): XmlElement[] =>
  parent.children.some(({ name }) => name === 'anyExt')
    ? parent.children.flatMap((child) => (child.name === 'anyExt' ? childrenOf(child) : child))
    : parent.children;

/** Some elements of a document, perhaps none. A bad value is recorded and read as absent. */
export class Selection {
  constructor(
    private readonly elements: readonly XmlElement[],
    private readonly reading: Reading,
  ) {}

  get exists(): boolean {
    return this.elements.length > 0;
  }

  /** The children with this name, in any of the document's namespaces. */
  child(name: string): Selection {
    const { namespaces, sought } = this.reading;
    const found: XmlElement[] = [];
    for (const parent of this.elements) {
      sought.set(parent, (sought.get(parent) ?? new Set<string>()).add(name));
      for (const child of childrenOf(parent)) {
        if (child.name === name && namespaces.has(child.namespace)) found.push(child);
      }
    }
    return new Selection(found, this.reading);
  }

  /** The older spelling counts only where the current one is absent. */
  or(older: Selection): Selection {
    return this.exists ? this : older;
  }

  each(): Selection[] {
    return this.elements.map((element) => new Selection([element], this.reading));
  }

  value<T>(parse: Parser<T>): T | undefined {
    const [first] = this.elements;
    if (!first) return undefined;
    return this.parsed(`<${first.name}>`, first.text, parse);
  }

  /** As `value`, for an element that decides something and so should be there only once. */
  setting<T>(parse: Parser<T>): T | undefined {
    const [first] = this.elements;
    const rival = this.elements.find(({ text }) => text !== first?.text);
    if (first && rival) {
      const cause = `<${rival.name}> is repeated with another value; the one on line ${first.line} counts`;
      this.reading.warnings.push({ line: rival.line, cause });
    }
    return this.value(parse);
  }

  attribute<T>(name: string, parse: Parser<T>): T | undefined {
    const [first] = this.elements;
    const text = first?.attributes.get(name);
    if (!first || text === undefined) return undefined;
    return this.parsed(`${name} of <${first.name}>`, text.trim(), parse);
  }

  requiredAttribute<T>(name: string, parse: Parser<T>): T | undefined {
    if (!this.elements[0]?.attributes.has(name)) this.fault(`has no ${name} attribute`);
    return this.attribute(name, parse);
  }

  /** A flag counts by being there, but whoever writes `false` in one means it. */
  flag(): boolean {
    return this.exists && (this.value((text) => text === '' || boolean(text)) ?? false);
  }

  /** A timer of zero would fire at once, or repeat without pause. */
  timerMs(): number | undefined {
    const milliseconds = this.setting(duration);
    if (milliseconds !== 0) return milliseconds;
    this.warn('is zero, which is read as not set');
    return undefined;
  }

  /** Wraps a URI parser so that the first line that mentions each URI is kept. */
  located<T extends string>(parse: Parser<T>): Parser<T> {
    return (text) => {
      const uri = parse(text);
      const [first] = this.elements;
      if (first && !this.reading.uriLines.has(uri)) this.reading.uriLines.set(uri, first.line);
      return uri;
    };
  }

  fault(complaint: string): void {
    this.record(this.reading.faults, complaint);
  }

  warn(complaint: string): void {
    this.record(this.reading.warnings, complaint);
  }

  private record(findings: Finding[], complaint: string): void {
    const [first] = this.elements;
    if (first) findings.push({ line: first.line, cause: `<${first.name}> ${complaint}` });
  }

  private parsed<T>(subject: string, text: string, parse: Parser<T>): T | undefined {
    try {
      return parse(text);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.reading.faults.push({ line: this.elements[0]?.line ?? 1, cause: `${subject}: ${error.message}` });
      return undefined;
    }
  }
}
