import type { Cpu } from "../isa/model";
import { type Program, type ProgramSymbol, isNamed } from "../program/program";

/** What a name in a watch or a test stands for. The first program's symbols hide those of the others. */
export class SymbolFinder {
  private readonly symbols = new Map<string, ProgramSymbol>();

  constructor(
    private readonly cpu: Cpu,
    programs: readonly Program[],
  ) {
    for (const symbol of programs.toReversed().flatMap(({ symbols }) => symbols)) {
      if (symbol.kind !== "macro" && (isNamed(symbol) || symbol.origin === "predefined"))
        this.symbols.set(this.keyOf(symbol.name), symbol);
    }
  }

  get all(): ProgramSymbol[] {
    return [...this.symbols.values()];
  }

  /** A name that is spelled exactly like one of these is never a symbol's. */
  isCpuName(name: string): boolean {
    const { registers, memories, devices } = this.cpu;
    return [...registers, ...memories, ...devices].some((each) => each.name === name);
  }

  /** `parent` is the label whose local names, and whose scope's names, may be written without it. */
  find(name: string, parent?: ProgramSymbol): ProgramSymbol | undefined {
    const { referencePrefix, localLabels, scopeSeparator } = this.cpu.dialect;
    const bare = name.replace(referencePrefix, "");
    const isLocal = localLabels.some(({ prefix, suffix }) => bare.startsWith(prefix) && bare.endsWith(suffix));
    for (let outer = parent; outer && (isLocal || scopeSeparator); outer = outer.parent) {
      const symbol = this.symbols.get(this.keyOf(outer.name + (isLocal ? "" : scopeSeparator) + bare));
      if (symbol) return symbol;
    }
    return this.symbols.get(this.keyOf(bare));
  }

  private keyOf(name: string): string {
    return this.cpu.dialect.namesIgnoreCase ? name.toLowerCase() : name;
  }
}
