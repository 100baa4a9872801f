import { Grammar } from "../assembler/parse/grammar";
import type { ProgramSymbol } from "../program/program";
import { type Cpu, findNamed } from "../isa/model";
import { InputError } from "../text/diagnostic";
import { didYouMean } from "../text/suggestion";
import type { CodeMap } from "./code-map";
import { SymbolFinder } from "./symbol-finder";

const BUILT_IN = new Map([
  ["cycles", "clock"],
  ...["clock", "steps", "key_waiting", "signed", "ones", "width", "min", "max"].map((name) => [name, name] as const),
]);
const DEEPEST_DEFINE = 8;
/** How far back the value before an operator is sought, so that a long list costs no more than its length. */
const LOOK_BEHIND = 80;

/** A part of a watch's text. `builtIn` is a name of the description's or of the language's own. */
export interface WatchToken {
  readonly kind: "symbol" | "builtIn" | "member" | "number" | "string" | "mark" | "blank" | "unknown";
  readonly start: number;
  readonly text: string;
  /** How the description's own language writes it, unless it is a symbol. */
  readonly meaning?: string;
  readonly symbol?: ProgramSymbol;
}

type Found = Omit<WatchToken, "start">;

/** The names that a watch can use: the description's, in any letter case, and the program's. */
export class Vocabulary {
  private readonly symbols: SymbolFinder;
  private readonly cpu: Cpu;

  constructor(readonly map: CodeMap) {
    this.cpu = map.cpu;
    this.symbols = new SymbolFinder(map.cpu, map.programs);
  }

  findSymbol(name: string, parent?: ProgramSymbol): ProgramSymbol | undefined {
    return this.symbols.find(name, parent);
  }

  /** For completion: each name, and what it is. */
  names(): { name: string; kind: "register" | "memory" | "device" | ProgramSymbol["kind"] }[] {
    const { registers, memories, devices } = this.cpu;
    return [
      ...[...registers, ...memories, ...devices].map(({ name, kind }) => ({ name, kind })),
      ...this.symbols.all.map(({ name, kind }) => ({ name, kind })),
    ];
  }

  /** Rewrites a watch in the description's own language: labels and the dialect's numbers become plain numbers. */
  translate(text: string, parent?: ProgramSymbol, depth = 0): string {
    const meanings = this.piecesOf(text, parent).map(({ kind, start, text: written, meaning = written, symbol }) => {
      const translated = symbol ? this.meaningOf(symbol, parent, depth) : meaning;
      if (kind !== "unknown" && translated !== undefined) return translated;
      const name = /^.[\w$]*/.exec(text.slice(start))?.[0] ?? written;
      const known = this.names().map((each) => each.name);
      throw new InputError(`unknown name \`${name}\`${didYouMean(name, known)}`);
    });
    return meanings.join("");
  }

  /** They cover the whole text, whatever is wrong with it. */
  piecesOf(text: string, parent?: ProgramSymbol): WatchToken[] {
    const pieces: WatchToken[] = [];
    for (let start = 0; start < text.length; start += pieces[pieces.length - 1].text.length)
      pieces.push({ ...this.pieceAt(text, start, parent), start });
    return pieces;
  }

  private pieceAt(text: string, at: number, parent: ProgramSymbol | undefined): Found {
    const { lexicon } = Grammar.of(this.cpu);
    const { referencePrefix } = this.cpu.dialect;
    const before = text.slice(Math.max(0, at - LOOK_BEHIND), at);
    const rest = text.slice(at);
    const matching = (kind: WatchToken["kind"], pattern: RegExp): Found | undefined => {
      const found = pattern.exec(rest)?.[0];
      return found === undefined ? undefined : { kind, text: found };
    };
    const kept =
      matching("blank", /^\s+/) ??
      matching("string", /^"(?:\\.|[^"\\])*"/) ??
      matching("mark", /^\.\./) ??
      matching("number", /^0[xb][\da-f_]+\b/i) ??
      (/[\w\])]$/.test(before) ? matching("member", /^\.\w+/) : undefined) ??
      // After a value, `&` is an operator even where it also starts numbers.
      (/[\w\])']\s*$/.test(before) ? matching("mark", /^[&%]/) : undefined);
    if (kept) return kept;
    const prefix = referencePrefix && rest.startsWith(referencePrefix) ? referencePrefix : "";
    const name = this.readName(prefix + (lexicon.nameAt(text, at + prefix.length) ?? ""), parent);
    if (name) return name;
    const character = text[at] === "'" ? lexicon.quotedAt(text, at) : undefined;
    const number = character
      ? { value: character.value.codePointAt(0), end: character.end }
      : lexicon.numberAt(text, at);
    if (number) return { kind: "number", text: text.slice(at, number.end), meaning: String(number.value) };
    // An `@` stands alone, since it may make an operand of the name behind it.
    return (
      matching("unknown", /^@|^[A-Za-z_$.][\w$]*/) ?? matching("number", /^\d\w*/) ?? { kind: "mark", text: text[at] }
    );
  }

  /** The longest start of `written` that is a name. */
  private readName(written: string, parent: ProgramSymbol | undefined): Found | undefined {
    const { scope, counter } = this.cpu;
    const own = [...scope.own().keys()].map((name) => ({ name }));
    for (const text of new Set([written, written.replace(/:.*/, ""), /^[\w$]*/.exec(written)?.[0] ?? ""])) {
      if (this.symbols.isCpuName(text)) return { kind: "builtIn", text };
      const symbol = text ? this.findSymbol(text, parent) : undefined;
      if (symbol && (symbol.value !== undefined || symbol.replacement)) return { kind: "symbol", text, symbol };
      const counterName = /^pc$/i.test(text) ? counter?.register.name : undefined;
      const meaning = BUILT_IN.get(text) ?? findNamed(own, text)?.name ?? counterName;
      if (meaning !== undefined) return { kind: "builtIn", text, meaning };
    }
    return undefined;
  }

  private meaningOf(
    { value, replacement }: ProgramSymbol,
    parent: ProgramSymbol | undefined,
    depth: number,
  ): string | undefined {
    if (value !== undefined) return value < 0 ? `(${value})` : String(value);
    return replacement && depth < DEEPEST_DEFINE ? `(${this.translate(replacement, parent, depth + 1)})` : undefined;
  }
}
