import { Grammar } from "../assembler/parse/grammar";
import type { ProgramSymbol } from "../program/program";
import { type Cpu, findNamed } from "../isa/model";
import { InputError } from "../text/diagnostic";
import { didYouMean } from "../text/suggestion";
import type { CodeMap } from "./code-map";

const BUILT_IN = new Map([
  ["cycles", "clock"],
  ...["clock", "steps", "key_waiting", "signed", "ones", "width", "min", "max"].map((name) => [name, name] as const),
]);
const DEEPEST_DEFINE = 8;

/** The names that a watch can use: the description's, in any letter case, and the program's. */
export class Vocabulary {
  private readonly symbols = new Map<string, ProgramSymbol>();
  private readonly cpu: Cpu;

  constructor(readonly map: CodeMap) {
    this.cpu = map.cpu;
    for (const symbol of map.programs.toReversed().flatMap(({ symbols }) => symbols)) {
      if (symbol.kind !== "macro") this.symbols.set(this.keyOf(symbol.name), symbol);
    }
  }

  /** `parent` is the label whose local names may be written without it. */
  findSymbol(name: string, parent?: ProgramSymbol): ProgramSymbol | undefined {
    const bare = name.replace(this.cpu.dialect.referencePrefix, "");
    return (
      this.symbols.get(this.keyOf(bare.startsWith(".") && parent ? (parent.parent ?? parent).name + bare : bare)) ??
      this.symbols.get(this.keyOf(bare))
    );
  }

  /** For completion: each name, and what it is. */
  names(): { name: string; kind: "register" | "memory" | "device" | ProgramSymbol["kind"] }[] {
    const { registers, memories, devices } = this.cpu;
    return [
      ...[...registers, ...memories, ...devices].map(({ name, kind }) => ({ name, kind })),
      ...[...this.symbols.values()].map(({ name, kind }) => ({ name, kind })),
    ];
  }

  /** Rewrites a watch in the description's own language: labels and the dialect's numbers become plain numbers. */
  translate(text: string, parent?: ProgramSymbol, depth = 0): string {
    const { lexicon } = Grammar.of(this.cpu);
    const { referencePrefix } = this.cpu.dialect;
    let result = "";
    for (let at = 0; at < text.length;) {
      const rest = text.slice(at);
      const kept =
        /^(?:"(?:\\.|[^"\\])*"|\.\.|0[xb][\da-f_]+\b)/i.exec(rest)?.[0] ??
        (/[\w\])]$/.test(result) ? /^\.\w+/.exec(rest)?.[0] : undefined);
      const prefix = referencePrefix && rest.startsWith(referencePrefix) ? referencePrefix : "";
      const word =
        kept === undefined
          ? this.readName(prefix + (lexicon.nameAt(text, at + prefix.length) ?? ""), parent, depth)
          : undefined;
      const character = text[at] === "'" ? lexicon.quotedAt(text, at) : undefined;
      // After a value, `&` is an operator even where it also starts numbers.
      const isOperator = /^[&%]/.test(rest) && /[\w\])]\s*$/.test(result);
      const number = character
        ? { value: character.value.codePointAt(0), end: character.end }
        : isOperator
          ? undefined
          : lexicon.numberAt(text, at);
      const unknown = /^[A-Za-z_$.@][\w$]*/.exec(rest)?.[0];
      if (kept === undefined && !word && !number && unknown) {
        throw new InputError(
          `unknown name \`${unknown}\`${didYouMean(
            unknown,
            this.names().map(({ name }) => name),
          )}`,
        );
      }
      const plain = kept ?? /^\d\w*|^[^]/.exec(rest)?.[0] ?? "";
      const [length, meaning] = word
        ? [word.length, word.meaning]
        : number && !kept
          ? [number.end - at, String(number.value)]
          : [plain.length, plain];
      result += meaning;
      at += length;
    }
    return result;
  }

  /** The longest start of `written` that is a name. */
  private readName(
    written: string,
    parent: ProgramSymbol | undefined,
    depth: number,
  ): { length: number; meaning: string } | undefined {
    const own = [...this.cpu.scope.own().keys()].map((name) => ({ name }));
    for (const name of new Set([written, written.replace(/:.*/, ""), /^[\w$]*/.exec(written)?.[0] ?? ""])) {
      const symbol = name ? this.findSymbol(name, parent) : undefined;
      const exact = [...this.cpu.registers, ...this.cpu.memories, ...this.cpu.devices].some(
        (each) => each.name === name,
      );
      const counter = /^pc$/i.test(name) ? this.cpu.counter?.register.name : undefined;
      const meaning = exact
        ? name
        : ((symbol && this.meaningOf(symbol, parent, depth)) ??
          BUILT_IN.get(name) ??
          findNamed(own, name)?.name ??
          counter);
      if (meaning !== undefined) return { length: name.length, meaning };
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

  private keyOf(name: string): string {
    return this.cpu.dialect.namesIgnoreCase ? name.toLowerCase() : name;
  }
}
