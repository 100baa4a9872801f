// A CPU's instruction syntax, prepared for matching: split into elements, and indexed by mnemonic.
import { type Directive, type DirectiveAction, givesWay } from "../../isa/directives";
import type { Cpu, Parameter, Pattern, RegisterFile } from "../../isa/model";
import { Lexicon, foldCase } from "./lexicon";

export type Element =
  | { readonly kind: "blank" | "comma" }
  /** A word, or one other character. */
  | { readonly kind: "literal"; readonly text: string; readonly folded: string }
  | { readonly kind: "parameter"; readonly parameter: Parameter; readonly index: number };

export interface Mnemonic {
  readonly text: string;
  /** The rows of tables that spell it. */
  readonly rows: readonly Pattern[];
}

interface Head extends Mnemonic {
  readonly state: "growing" | "ended" | "open";
}

const MOST_MNEMONICS = 4096;

const leadingWord = (folded: string, start: number): string =>
  /^\w+|^.?/.exec(folded.slice(start, start + 80))?.[0] ?? "";

function elementOf(text: string): Element {
  if (text.trim() === "") return { kind: "blank" };
  return text === "," ? { kind: "comma" } : { kind: "literal", text, folded: foldCase(text) };
}

/** The words with an apostrophe at their end in a CPU's syntax. */
export function primedWordsOf({ instructions, pseudos, scope, registerFiles }: Cpu): string[] {
  const rows = [...scope.own().values()].flatMap(({ entity }) => (entity.kind === "choice" ? entity.rows : []));
  const texts = [...instructions, ...pseudos, ...rows, ...registerFiles.flatMap(({ spellings }) => spellings)].map(
    ({ text }) => text,
  );
  return [...new Set(texts.flatMap((text) => text.match(/\w+'/g) ?? []))];
}

const grammars = new WeakMap<Cpu, Grammar>();

export class Grammar {
  readonly lexicon: Lexicon;
  /** Instructions and pseudo-instructions that can be written. */
  readonly patterns: readonly Pattern[];
  /** Those of the dialect that do not give way to an instruction. */
  readonly directives: readonly Directive[];
  readonly conditionalWords: { readonly if: string; readonly endif: string };
  /** The mnemonics, in lower case, that are whole words. */
  private readonly words = new Set<string>();
  /** In lower case, unless the case of registers matters. Only those that an instruction can name. */
  readonly registerNames = new Set<string>();
  private readonly elements = new Map<Pattern, Element[]>();
  private readonly mnemonics = new Map<Pattern, Mnemonic[]>();
  private readonly spellings = new Map<RegisterFile, Map<string, RegisterFile["spellings"]>>();
  private readonly byWord = new Map<string, Pattern[]>();
  /** Those that start with a register or a value, such as `{d} = {s}`. */
  private readonly unindexed: Pattern[] = [];

  private constructor(readonly cpu: Cpu) {
    this.lexicon = new Lexicon(cpu.dialect, primedWordsOf(cpu));
    this.patterns = [...cpu.instructions, ...cpu.pseudos].filter(({ syntax }) => syntax);
    const visited = new Set<Pattern>();
    for (const pattern of this.patterns) {
      this.collectRegisters(pattern, visited);
      const heads = this.headsOf(this.elementsOf(pattern));
      this.mnemonics.set(
        pattern,
        [...new Map(heads.map((head) => [head.text, head])).values()].filter(({ text }) => text),
      );
      for (const { text, state } of heads) if (state !== "open") this.words.add(foldCase(text));
      const words = new Set(heads.map(({ text }) => leadingWord(foldCase(text), 0)));
      if (heads.some(({ text, state }) => state === "open" && /^\w*$/.test(text))) this.unindexed.push(pattern);
      else for (const word of words) this.byWord.set(word, [...(this.byWord.get(word) ?? []), pattern]);
    }
    this.directives = cpu.dialect.directives.filter(
      (directive) => !(givesWay(directive) && this.isMnemonic(directive.name)),
    );
    this.conditionalWords = { if: this.spellingOf("if"), endif: this.spellingOf("endif") };
  }

  static of(cpu: Cpu): Grammar {
    let grammar = grammars.get(cpu);
    if (!grammar) grammars.set(cpu, (grammar = new Grammar(cpu)));
    return grammar;
  }

  elementsOf(pattern: Pattern): readonly Element[] {
    let elements = this.elements.get(pattern);
    if (!elements) {
      elements = (pattern.syntax ?? []).flatMap((part): Element[] => {
        if (typeof part !== "string")
          return [{ kind: "parameter", parameter: part, index: pattern.parameters.indexOf(part) }];
        return (part.match(/\s+|\w+|./g) ?? []).map(elementOf);
      });
      this.elements.set(pattern, elements);
    }
    return elements;
  }

  isRegister(name: string): boolean {
    return this.registerNames.has(this.registerKey(name));
  }

  isMnemonic(word: string): boolean {
    return this.words.has(foldCase(word));
  }

  readsAsNumber(name: string): boolean {
    return !this.cpu.dialect.referencePrefix && this.lexicon.numberAt(name, 0)?.end === name.length;
  }

  /** Whether some instruction is written with this word and `=`. */
  startsAssignment(word: string): boolean {
    const start = `${foldCase(word)}=`;
    const isSo = (text: string): boolean => foldCase(text).replaceAll(" ", "").startsWith(start);
    return this.named(foldCase(word), 0).some(
      (pattern) => isSo(pattern.text) || this.mnemonicsOf(pattern).some(({ text }) => isSo(text)),
    );
  }

  /** For a mnemonic that only a relative of the CPU has: what it belongs to. */
  ownerOf(word: string): string | undefined {
    return this.isMnemonic(word)
      ? undefined
      : this.cpu.dialect.lacks.find(({ mnemonics }) => mnemonics.test(foldCase(word)))?.owner;
  }

  spellingOf(action: DirectiveAction): string {
    return this.directives.find((directive) => directive.action === action)?.name ?? `.${action}`;
  }

  /** The names of registers that start with a character, as `registerNames` has them. */
  spellingsOf(file: RegisterFile, initial: string): RegisterFile["spellings"] {
    let byInitial = this.spellings.get(file);
    if (!byInitial) {
      this.spellings.set(file, (byInitial = new Map<string, RegisterFile["spellings"]>()));
      for (const { text, code } of file.spellings) {
        const folded = this.registerKey(text);
        byInitial.set(folded[0], [...(byInitial.get(folded[0]) ?? []), { text: folded, code }]);
      }
    }
    return byInitial.get(initial) ?? [];
  }

  /** Every way to write a pattern's first word: `mov`, `mov-eq` … */
  mnemonicsOf(pattern: Pattern): readonly Mnemonic[] {
    return this.mnemonics.get(pattern) ?? [];
  }

  allMnemonics(): Set<string> {
    return new Set([...this.mnemonics.values()].flat().map(({ text }) => text));
  }

  /** The patterns whose mnemonic the statement at `start` begins with. */
  named(folded: string, start: number): readonly Pattern[] {
    const word = leadingWord(folded, start);
    if (!this.cpu.dialect.blanksIgnored) return this.byWord.get(word) ?? [];
    return Array.from(word, (_, index) => this.byWord.get(word.slice(0, word.length - index)) ?? []).flat();
  }

  candidates(folded: string, start: number): readonly Pattern[] {
    const named = this.named(folded, start);
    return this.unindexed.length === 0 ? named : [...named, ...this.unindexed];
  }

  private registerKey(name: string): string {
    return this.cpu.dialect.registersIgnoreCase ? foldCase(name) : name;
  }

  private collectRegisters(pattern: Pattern, visited: Set<Pattern>): void {
    if (visited.has(pattern)) return;
    visited.add(pattern);
    for (const { type } of pattern.parameters) {
      if (type.kind === "choice") for (const row of type.rows) this.collectRegisters(row, visited);
      const file = type.kind === "register list" ? type.file : type;
      if (file.kind === "register file")
        for (const { text } of file.spellings) this.registerNames.add(this.registerKey(text));
    }
  }

  /** The texts up to the first blank. One is `open` if a register or a value comes before that. */
  private headsOf(elements: readonly Element[]): Head[] {
    let heads: Head[] = [{ text: "", rows: [], state: "growing" }];
    for (const element of elements) {
      const type = element.kind === "parameter" ? element.parameter.type : undefined;
      const growing = heads.filter(({ state }) => state === "growing").length;
      if (growing === 0) break;
      let tails: Head[] = [{ text: "", rows: [], state: type ? "open" : "ended" }];
      if (element.kind === "literal") tails = [{ text: element.text, rows: [], state: "growing" }];
      if (type?.kind === "choice")
        tails = type.rows.flatMap((row) =>
          this.headsOf(this.elementsOf(row)).map((head) => ({ ...head, rows: [row, ...head.rows] })),
        );
      if (growing * tails.length > MOST_MNEMONICS) tails = [{ text: "", rows: [], state: "open" }];
      heads = heads.flatMap((head) =>
        head.state === "growing"
          ? tails.map(({ text, rows, state }) => ({ text: head.text + text, rows: [...head.rows, ...rows], state }))
          : head,
      );
    }
    return heads;
  }
}
