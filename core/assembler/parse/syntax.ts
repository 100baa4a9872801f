// A pattern's syntax as the matcher walks it.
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

  constructor(
    readonly file: RegisterFile,
    readonly ignoresCase: boolean,
  ) {
    for (const { text, code } of file.spellings) this.add({ text: ignoresCase ? foldCase(text) : text, code });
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

/** The rows of an operand or a table. */
export class Rows {
  private readonly byInitial = new Map<string, readonly Syntax[]>();

  constructor(readonly all: readonly Syntax[]) {}

  /** Leaves out those that cannot start with a character, which is in lower case. */
  startingWith(initial: string): readonly Syntax[] {
    let rows = this.byInitial.get(initial);
    if (!rows) {
      rows = this.all.filter((row) => mayStartWith(row, initial));
      this.byInitial.set(initial, rows);
    }
    return rows;
  }
}

function mayStartWith({ elements }: Syntax, initial: string): boolean {
  const first = elements.at(0);
  if (first?.kind === "literal") return first.folded[0] === initial;
  if (first?.registers) return first.registers.file.spellings.some(({ text }) => foldCase(text)[0] === initial);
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
      syntax = { pattern, elements: this.elementsOf(pattern) };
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
