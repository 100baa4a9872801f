// A pattern's syntax as the matcher walks it.
import { Shape } from "../../isa/encoding/shape";
import type { Choice, Parameter, Pattern, RegisterFile } from "../../isa/model";
import { foldCase } from "./lexicon";

/** All kinds have the same fields, which lets the engine read them quickly. */
export interface Element {
  /** A `literal` is a word, or one other character. */
  readonly kind: "blank" | "comma" | "literal" | "value" | "register" | "register list" | "choice";
  readonly text: string;
  readonly folded: string;
  /** Of the last four kinds, with its index among the pattern's parameters. */
  readonly parameter: Parameter | undefined;
  readonly index: number;
  readonly registers: RegisterNames | undefined;
  readonly rows: Rows | undefined;
}

export interface Syntax {
  readonly pattern: Pattern;
  readonly elements: readonly Element[];
  /** Whether a row is chosen for one of its parameters. */
  readonly hasChoices: boolean;
  /** By parameter, with no row chosen. */
  readonly noChildren: readonly undefined[];
}

type Spelling = RegisterFile["spellings"][number];

interface TrieNode {
  /** Those that end here or above, in the order of their declaration. */
  readonly spellings: Spelling[];
  /** By the code of the next character. */
  readonly next: (TrieNode | undefined)[];
}

/** The names of a file's registers, as a trie. */
export class RegisterNames {
  private readonly root: TrieNode = { spellings: [], next: [] };
  /** In lower case. */
  readonly initials = new Set<string>();

  constructor(
    readonly file: RegisterFile,
    readonly ignoresCase: boolean,
  ) {
    for (const { text, code } of file.spellings) {
      const folded = foldCase(text);
      this.initials.add(folded[0]);
      this.add({ text: ignoresCase ? folded : text, code });
    }
  }

  /** The names that a text goes on with. It must be in lower case if case is ignored. */
  at(text: string, start: number): readonly Spelling[] {
    let node = this.root;
    for (let at = start; at < text.length; at++) {
      const next = node.next[text.charCodeAt(at)];
      if (!next) break;
      node = next;
    }
    return node.spellings;
  }

  private add(spelling: Spelling): void {
    let node = this.root;
    for (let at = 0; at < spelling.text.length; at++) {
      const code = spelling.text.charCodeAt(at);
      const next = node.next[code] ?? { spellings: node.spellings.slice(), next: [] };
      node.next[code] = next;
      node = next;
    }
    const addBelow = ({ spellings, next }: TrieNode): void => {
      spellings.push(spelling);
      next.forEach((child) => child && addBelow(child));
    };
    addBelow(node);
  }
}

/** A pattern to be tried. One that is nothing but another operand is left out, and that one's rows stand in its place. */
export class Alternative {
  private shape: Shape | undefined = undefined;

  /** `wrappers` are those that were left out, the innermost first. */
  constructor(
    readonly syntax: Syntax,
    readonly wrappers: readonly Pattern[] = [],
  ) {}

  shapeWith(children: readonly (Shape | undefined)[]): Shape {
    if (this.shape) return this.shape;
    const { syntax, wrappers } = this;
    let shape = Shape.of(syntax.pattern, children);
    for (let index = 0; index < wrappers.length; index++) shape = Shape.of(wrappers[index], [shape]);
    if (!syntax.hasChoices) this.shape = shape;
    return shape;
  }
}

/** The rows of an operand or a table. */
export class Rows {
  private readonly byInitial = new Map<string, readonly Alternative[]>();
  private knownAlternatives: readonly Alternative[] | undefined = undefined;

  constructor(readonly all: readonly Syntax[]) {}

  get alternatives(): readonly Alternative[] {
    return (this.knownAlternatives ??= this.all.flatMap((row) => {
      const { pattern, elements } = row;
      const inner = elements.length === 1 && pattern.parameters.length === 1 ? elements[0].rows : undefined;
      if (!inner) return new Alternative(row);
      return inner.alternatives.map(({ syntax, wrappers }) => new Alternative(syntax, [...wrappers, pattern]));
    }));
  }

  /** Leaves out those that cannot start with a character, which is in lower case. */
  startingWith(initial: string): readonly Alternative[] {
    let found = this.byInitial.get(initial);
    if (!found) {
      found = this.alternatives.filter(({ syntax }) => mayStartWith(syntax, initial));
      this.byInitial.set(initial, found);
    }
    return found;
  }
}

function mayStartWith({ elements }: Syntax, initial: string): boolean {
  const first = elements.at(0);
  if (first?.kind === "literal") return first.folded[0] === initial;
  if (first?.registers) return first.registers.initials.has(initial);
  return !first?.rows || first.rows.startingWith(initial).length > 0;
}

function kindOfText(text: string): Element["kind"] {
  if (text.trim() === "") return "blank";
  return text === "," ? "comma" : "literal";
}

const KINDS_OF_TYPES = {
  number: "value",
  "register file": "register",
  "register list": "register list",
  choice: "choice",
} as const;

/** Prepares each pattern of a CPU once. */
export class Syntaxes {
  private readonly syntaxes = new Map<Pattern, Syntax>();
  private readonly registers = new Map<RegisterFile, RegisterNames>();
  private readonly rows = new Map<Choice, Rows>();

  constructor(private readonly registersIgnoreCase: boolean) {}

  /** Those of the files that the patterns so far can name. */
  get registerFiles(): RegisterFile[] {
    return [...this.registers.keys()];
  }

  of(pattern: Pattern): Syntax {
    let syntax = this.syntaxes.get(pattern);
    if (!syntax) {
      const elements = this.elementsOf(pattern);
      const hasChoices = elements.some(({ rows }) => rows);
      syntax = { pattern, elements, hasChoices, noChildren: pattern.parameters.map(() => undefined) };
      this.syntaxes.set(pattern, syntax);
    }
    return syntax;
  }

  private elementsOf({ syntax = [], parameters }: Pattern): Element[] {
    const elements: Element[] = [];
    for (const part of syntax) {
      if (typeof part !== "string") elements.push(this.elementOfParameter(part, parameters.indexOf(part)));
      else for (const text of part.match(/\s+|\w+|./g) ?? []) elements.push(elementOfText(text));
    }
    return elements;
  }

  private elementOfParameter(parameter: Parameter, index: number): Element {
    const { type } = parameter;
    const file = type.kind === "register list" ? type.file : type;
    const registers = file.kind === "register file" ? this.namesOf(file) : undefined;
    const rows = type.kind === "choice" ? this.rowsOf(type) : undefined;
    return { kind: KINDS_OF_TYPES[type.kind], text: "", folded: "", parameter, index, registers, rows };
  }

  private namesOf(file: RegisterFile): RegisterNames {
    const names = this.registers.get(file) ?? new RegisterNames(file, this.registersIgnoreCase);
    this.registers.set(file, names);
    return names;
  }

  private rowsOf(choice: Choice): Rows {
    const rows = this.rows.get(choice) ?? new Rows(choice.rows.map((row) => this.of(row)));
    this.rows.set(choice, rows);
    return rows;
  }
}

const elementOfText = (text: string): Element => ({
  kind: kindOfText(text),
  text,
  folded: foldCase(text),
  parameter: undefined,
  index: -1,
  registers: undefined,
  rows: undefined,
});
