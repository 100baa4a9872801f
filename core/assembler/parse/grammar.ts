// A CPU's instruction syntax, prepared for matching: split into elements, and indexed by mnemonic.
import { type Directive, type DirectiveAction, givesWay } from "../../isa/directives";
import type { Cpu, Pattern } from "../../isa/model";
import { detached } from "../../text/line-cache";
import { Lexicon, foldCase } from "./lexicon";
import { MatchState } from "./match-states";
import { type Element, type Syntax, Syntaxes } from "./syntax";

export interface Mnemonic {
  readonly text: string;
  /** The rows of tables that spell it. */
  readonly rows: readonly Pattern[];
}

interface Head extends Mnemonic {
  readonly state: "growing" | "ended" | "open";
}

const MOST_MNEMONICS = 4096;

const LEADING_WORD = /\w{1,80}|.?/y;

function leadingWord(folded: string, start: number): string {
  LEADING_WORD.lastIndex = start;
  return LEADING_WORD.test(folded) ? folded.slice(start, LEADING_WORD.lastIndex) : "";
}

/** The words with an apostrophe at their end in a CPU's syntax. */
export function primedWordsOf({ instructions, pseudos, scope, registerFiles }: Cpu): string[] {
  const rows = [...scope.own().values()].flatMap(({ entity }) => (entity.kind === "choice" ? entity.rows : []));
  const texts = [...instructions, ...pseudos, ...rows, ...registerFiles.flatMap(({ spellings }) => spellings)].map(
    ({ text }) => text,
  );
  const all = texts.join(" ");
  return all.includes("'") ? [...new Set(all.match(/\w+'/g))] : [];
}

const grammars = new WeakMap<Cpu, Grammar>();

export class Grammar {
  readonly lexicon: Lexicon;
  private readonly syntaxes: Syntaxes;
  /** Instructions and pseudo-instructions that can be written. */
  readonly patterns: readonly Pattern[];
  /** Those of the dialect that do not give way to an instruction. */
  readonly directives: readonly Directive[];
  readonly conditionalWords: { readonly if: string; readonly endif: string };
  /** The mnemonics, in lower case, that are whole words. */
  private readonly words = new Set<string>();
  /** In lower case, unless the case of registers matters. Only those that an instruction can name. */
  readonly registerNames = new Set<string>();
  private readonly onlyRegisters = new Map<string, boolean>();
  private knownMnemonics: ReadonlyMap<Pattern, readonly Mnemonic[]> | undefined = undefined;
  private readonly heads = new Map<Syntax, readonly Head[]>();
  private readonly firstStates = new Map<Pattern, MatchState>();
  private readonly byWord = new Map<string, Pattern[]>();
  /** Those that start with a register or a value, such as `{d} = {s}`. */
  private readonly unindexed: Pattern[] = [];

  private constructor(readonly cpu: Cpu) {
    this.lexicon = new Lexicon(cpu.dialect, primedWordsOf(cpu));
    this.patterns = [...cpu.instructions, ...cpu.pseudos].filter(({ syntax }) => syntax);
    this.syntaxes = new Syntaxes(cpu.dialect.registersIgnoreCase);
    for (const pattern of this.patterns) {
      const heads = this.headsOf(this.syntaxes.of(pattern));
      for (const { text, state } of heads) if (state !== "open") this.words.add(foldCase(text));
      if (heads.some(({ text, state }) => state === "open" && /^\w*$/.test(text))) this.unindexed.push(pattern);
      else for (const { text } of heads) this.index(pattern, leadingWord(foldCase(text), 0));
    }
    for (const { spellings } of this.syntaxes.registerFiles)
      for (const { text } of spellings) this.registerNames.add(this.registerKey(text));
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

  isRegister(name: string): boolean {
    return this.registerNames.has(this.registerKey(name));
  }

  /** Whether a word is a register, and cannot be read as a number or as the start of one of the dialect's expressions. */
  isOnlyRegister(word: string): boolean {
    let answer = this.onlyRegisters.get(word);
    if (answer !== undefined || !this.isRegister(word)) return answer ?? false;
    const { lexicon, cpu } = this;
    const isLikeValue = lexicon.numberAt(word, 0) || lexicon.prefixFormsOf(foldCase(word[0])).length > 0;
    answer = !isLikeValue && !cpu.dialect.referencePrefix && lexicon.nameAt(word, 0) === word;
    this.onlyRegisters.set(detached(word), answer);
    return answer;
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

  firstStateOf(pattern: Pattern): MatchState {
    const known = this.firstStates.get(pattern);
    if (known) return known;
    const state = MatchState.first(this.syntaxes.of(pattern));
    this.firstStates.set(pattern, state);
    return state;
  }

  /** Most programs are assembled without these. */
  private get mnemonics(): ReadonlyMap<Pattern, readonly Mnemonic[]> {
    const distinctOf = (pattern: Pattern): Mnemonic[] => {
      const byText = new Map(this.headsOf(this.syntaxes.of(pattern)).map((head) => [head.text, head]));
      return [...byText.values()].filter(({ text }) => text);
    };
    return (this.knownMnemonics ??= new Map(this.patterns.map((pattern) => [pattern, distinctOf(pattern)])));
  }

  private index(pattern: Pattern, word: string): void {
    const patterns = this.byWord.get(word);
    if (!patterns) this.byWord.set(word, [pattern]);
    else if (patterns.at(-1) !== pattern) patterns.push(pattern);
  }

  private registerKey(name: string): string {
    return this.cpu.dialect.registersIgnoreCase ? foldCase(name) : name;
  }

  /** The texts up to the first blank. One is `open` if a register or a value comes before that. */
  private headsOf(syntax: Syntax): readonly Head[] {
    const known = this.heads.get(syntax);
    if (known) return known;
    let heads: readonly Head[] = [{ text: "", rows: [], state: "growing" }];
    for (const element of syntax.elements) {
      const growing = heads.filter(({ state }) => state === "growing").length;
      if (growing === 0) break;
      const tails = this.tailsOf(element);
      heads = extended(
        heads,
        growing * tails.length > MOST_MNEMONICS ? [{ text: "", rows: [], state: "open" }] : tails,
      );
    }
    this.heads.set(syntax, heads);
    return heads;
  }

  private tailsOf({ kind, text, rows, parameter }: Element): Head[] {
    if (kind === "literal") return [{ text, rows: [], state: "growing" }];
    if (!rows) return [{ text: "", rows: [], state: parameter ? "open" : "ended" }];
    return rows.all.flatMap((row) =>
      extended([{ text: "", rows: [row.pattern], state: "growing" }], this.headsOf(row)),
    );
  }
}

function extended(heads: readonly Head[], tails: readonly Head[]): Head[] {
  const longer: Head[] = [];
  for (const head of heads) {
    if (head.state !== "growing") longer.push(head);
    else
      for (const { text, rows, state } of tails)
        longer.push({ text: head.text + text, rows: head.rows.concat(rows), state });
  }
  return longer;
}
