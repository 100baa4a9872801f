import type { Expansion } from "../../program/line";
import type { ProgramSymbol } from "../../program/program";
import { InputError } from "../../text/diagnostic";
import { replaceByTail } from "../../text/lists";
import { hex, parseInteger } from "../../text/numbers";
import { partitionPoint } from "../../text/sorted";
import type { Span } from "../../text/source-file";
import { closestName, mayBeSlip } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import type { NameUse } from "../parse/operand";
import { type Label, directiveOf } from "../parse/statement";
import { FINAL_PASS, type Item, type ReferenceIndex, SourceSymbol } from "../read/item";
import { Dependencies } from "./dependencies";
import { type References, findReferences } from "./references";

const orderOf = ({ item }: SourceSymbol): number => item?.order ?? -1;

/** How many of some symbols, which are in the order of their items, are defined before the item with this order. */
function countBefore(symbols: readonly SourceSymbol[], order: number): number {
  return partitionPoint(symbols, (symbol) => orderOf(symbol) < order);
}

const isUnderLabel = (kind: ProgramSymbol["kind"], { scope }: Item, { isLocal, name }: NameUse): boolean =>
  isLocal || (kind === "label" && name.startsWith(".") && !scope);

/** Where the symbols of some items were taken out. New ones are added at the lists' ends, and moved there afterwards. */
export interface Gap {
  readonly symbolIndex: number;
  readonly constantIndex: number;
  /** How long the lists were then. */
  readonly symbolCount: number;
  readonly constantCount: number;
  readonly obstacleCount: number;
}

/** The labels, constants and macros of a program. Defining one fails with a `Problem` if the name is taken. */
export class SymbolTable implements ReferenceIndex {
  /** Each name once: of a constant that is set again, the first definition. */
  readonly all: SourceSymbol[] = [];
  /** Every definition of a constant, in order. */
  readonly constants: SourceSymbol[] = [];
  /** The keys of the names that have become variables, in the order of their addresses. Those end `all`. */
  readonly variables: string[] = [];
  readonly dependencies = new Dependencies();
  /** Goes up whenever a name may come to mean another symbol. */
  edition = 0;
  private readonly byKey = new Map<string, SourceSymbol>();
  private readonly predefined = new Map<string, SourceSymbol>();
  /** Names that belong to one use of a macro. One that is declared but not yet defined has no symbol. */
  private readonly byExpansion = new WeakMap<Expansion, Map<string, SourceSymbol | undefined>>();
  private hasPrivateNames = false;
  /** Labels such as `1:`, in order. */
  private readonly positional = new Map<string, SourceSymbol[]>();
  /** By an unknown name, the symbols that it may be a slip for somewhere. */
  private readonly similar = new Map<string, SourceSymbol[]>();
  private readonly nearNames = new Map<string, string | undefined>();
  private readonly separator: string;
  private unnamedScopes = 0;
  /** The program's, while it is not being read. */
  private items: readonly Item[] | undefined = undefined;
  private references: References | undefined = undefined;

  constructor(private readonly grammar: Grammar) {
    const { predefined, scopeSeparator = "::" } = grammar.cpu.dialect;
    this.separator = scopeSeparator;
    for (const { name, value, declaration } of predefined) {
      const symbol = this.addNumber(name, value);
      symbol.origin = "predefined";
      symbol.declaration = declaration;
      this.predefined.set(symbol.key, symbol);
    }
  }

  /** All but the predefined ones that the source has given another meaning. */
  get visible(): readonly SourceSymbol[] {
    return this.predefined.size === 0
      ? this.all
      : this.all.filter(({ origin, key }) => origin !== "predefined" || !this.byKey.has(key));
  }

  /** Throws an `InputError` for a text that is no number. */
  defineOptions(defines: ReadonlyMap<string, string>): void {
    for (const [name, text] of defines) {
      const spelled = this.grammar.lexicon.numberAt(text, 0);
      const value = spelled?.end === text.length ? spelled.value : parseInteger(text || "1");
      if (value === undefined) throw new InputError(`the value given for ${name} must be a number, not \`${text}\``);
      const symbol = this.addNumber(name, value);
      this.byKey.set(symbol.key, symbol);
    }
  }

  defineLabel(item: Item, label: Label): SourceSymbol {
    if (label.form !== "positional") return this.define("label", item, label, label.exported);
    const symbol = this.create("label", label.name, label.key, undefined, item, label);
    symbol.origin = "positional";
    if (!this.positional.get(label.key)?.push(symbol)) this.positional.set(label.key, [symbol]);
    this.all.push(symbol);
    return symbol;
  }

  defineConstant(item: Item, name: Label, isSettable: boolean): SourceSymbol {
    const first = isSettable ? this.findOwn(item, name) : undefined;
    if (first) this.dependencies.addLookUp(name);
    if (first) this.dependencies.addClash(first, name);
    // A name from an option is a first value like any other.
    if (first && !first.item) first.versions ??= [first];
    const symbol = first?.versions
      ? this.create("constant", first.name, first.key, first.parent, item, name)
      : this.define("constant", item, name, name.exported);
    if (isSettable) symbol.versions = first?.versions ?? [];
    symbol.versions?.push(symbol);
    this.constants.push(symbol);
    return symbol;
  }

  /** A scope without a name gets one that no source can write. */
  defineScope(item: Item, name: NameUse | undefined): SourceSymbol {
    if (name) return this.define("scope", item, name, false);
    const use = { name: "", key: "", isLocal: false, start: item.statement.start, end: item.statement.start };
    const key = `(${++this.unnamedScopes})`;
    return this.create("scope", key, key, item.scope, item, use);
  }

  /** A macro's name is apart from those of values. */
  addMacro(item: Item, use: NameUse): SourceSymbol {
    const symbol = this.create("macro", use.name, foldCase(use.name), undefined, item, use);
    this.all.push(symbol);
    return symbol;
  }

  makePrivate({ line: { expansion } }: Item, { key }: NameUse): void {
    if (expansion) this.privateNames(expansion).set(key, undefined);
  }

  /** Gives each name that is defined nowhere the next free address for variables. */
  placeVariables(items: readonly Item[]): void {
    const { memory, addresses } = this.grammar.cpu.dialect.variables ?? {};
    if (!memory || !addresses) return;
    let address = addresses.first;
    for (const item of items) {
      const { body } = item;
      if (body?.kind !== "instruction") continue;
      for (const use of body.names) {
        if (use.distance !== undefined || use.isLocal || this.find(item, use)) continue;
        const symbol = this.create("label", use.name, use.key, undefined, item, use);
        symbol.origin = "automatic";
        symbol.value = address++;
        symbol.space = memory.name;
        symbol.pass = FINAL_PASS;
        this.byKey.set(use.key, symbol);
        this.variables.push(use.key);
        this.edition++;
        this.all.push(symbol);
      }
    }
    const { item, use } =
      this.all.find(({ origin, value }) => origin === "automatic" && value === addresses.last + 1) ?? {};
    if (item && use)
      item.fail(
        use,
        "outside-memory",
        `there is no room for the variable \`${use.name}\`: variables end at ${memory.name}[${hex(addresses.last)}]`,
      );
  }

  /** Of a constant that is set again, the latest definition above the item, or else the first. */
  find(item: Item, use: NameUse): SourceSymbol | undefined {
    if (!this.items) this.dependencies.addLookUp(use);
    if (use.distance !== undefined) return this.findPositional(item, use.key, use.distance);
    const symbol = this.findFirst(item, use);
    const versions = symbol?.versions;
    return versions ? versions[Math.max(0, countBefore(versions, item.order) - 1)] : symbol;
  }

  findGlobal(name: string): SourceSymbol | undefined {
    return this.byKey.get(this.keyOf(name));
  }

  /** Of the names that can be written in an item, one that an unknown name may be a slip for. */
  nameNear({ parent, scope }: Item, unknown: string): string | undefined {
    const similar = this.similar.get(unknown) ?? this.findSimilar(unknown);
    this.similar.set(unknown, similar);
    const key = similar.some((each) => each.parent) ? `${unknown} ${parent?.key} ${scope?.key}` : unknown;
    if (this.nearNames.has(key)) return this.nearNames.get(key);
    const names = similar.map((each) =>
      each.parent && (each.parent === parent || each.parent === scope) ? each.ownName : each.name,
    );
    const near = closestName(unknown, names);
    this.nearNames.set(key, near);
    return near;
  }

  /** Most runs never ask for references, so they are sought only when the first one does. */
  referencesOf(symbol: SourceSymbol): readonly Span[] {
    this.references ??= findReferences(this, this.items ?? []);
    return this.references.get(symbol)?.spans ?? [];
  }

  finishReading(items: readonly Item[]): void {
    this.items = items;
  }

  /** A name may now mean something else than while only the lines above it were known, so all values start afresh. */
  reset(): void {
    this.all.forEach((symbol) => symbol.reset());
    this.constants.forEach((symbol) => symbol.versions && symbol.reset());
  }

  /** Forgets what has been added and sought since the reading was finished. */
  resumeReading(): void {
    this.items = undefined;
    this.references = undefined;
    this.similar.clear();
    this.nearNames.clear();
    if (this.variables.length > 0) this.edition++;
    this.all.length -= this.variables.length;
    for (const key of this.variables.splice(0)) this.byKey.delete(key);
  }

  /** Removes the symbols of the items with the orders from `start` up to `end`, unless the reading has depended on one. */
  cut(start: number, end: number): Gap | undefined {
    const { all, constants, dependencies } = this;
    const symbolIndex = countBefore(all, start);
    const constantIndex = countBefore(constants, start);
    constants.splice(constantIndex, countBefore(constants, end) - constantIndex);
    for (const symbol of all.splice(symbolIndex, countBefore(all, end) - symbolIndex)) {
      const { key, origin, isPrivate } = symbol;
      if (dependencies.keys.has(key)) return undefined;
      this.edition++;
      if (origin === "positional") this.dropPositional(symbol);
      else if (!isPrivate) this.byKey.delete(key);
    }
    const obstacleCount = dependencies.obstacles.length;
    return { symbolIndex, constantIndex, symbolCount: all.length, constantCount: constants.length, obstacleCount };
  }

  /**
   * Moves the symbols that have been defined since into the gap; their items must be in place. Gives whether the lines
   * below would have been read as they were.
   */
  fill({ symbolIndex, constantIndex, symbolCount, constantCount, obstacleCount }: Gap): boolean {
    const { all, constants, dependencies } = this;
    const added = all.slice(symbolCount);
    const isBelow = (symbol: SourceSymbol): boolean => all.includes(symbol, symbolIndex);
    if (added.some(({ key }) => dependencies.keys.has(key))) return false;
    if (dependencies.obstacles.slice(obstacleCount).some(isBelow)) return false;
    this.edition += added.length;
    replaceByTail(all, symbolIndex, 0, symbolCount);
    replaceByTail(constants, constantIndex, 0, constantCount);
    for (const key of new Set(added.map(({ key }) => key)))
      this.positional.get(key)?.sort((a, b) => orderOf(a) - orderOf(b));
    return true;
  }

  /**
   * The items with the orders from `start` up to `end` have come to stand under another label. Moves their local names
   * there, and gives whether that has changed nothing else.
   */
  reparent(start: number, end: number, from: SourceSymbol | undefined, to: SourceSymbol | undefined): boolean {
    const { keys, hasLocalNames } = this.dependencies;
    if (hasLocalNames && from?.key !== to?.key) return false;
    for (const symbol of this.all.slice(countBefore(this.all, start), countBefore(this.all, end))) {
      const { kind, item, use, key } = symbol;
      if (!item || !use || symbol.origin || kind === "macro") continue;
      if (symbol.parent !== from || !isUnderLabel(kind, item, use)) continue;
      symbol.parent = to;
      if (!use.isLocal) continue;
      symbol.name = (to?.name ?? "") + use.name;
      symbol.key = (to?.key ?? "") + use.key;
      // The names in a scope start with its own.
      if (directiveOf(item.statement)?.action === "scope" || keys.has(key) || keys.has(symbol.key)) return false;
      if (symbol.isPrivate) continue;
      this.byKey.delete(key);
      if (this.byKey.has(symbol.key)) return false;
      this.byKey.set(symbol.key, symbol);
    }
    return true;
  }

  private findSimilar(unknown: string): SourceSymbol[] {
    const isSimilar = mayBeSlip(unknown);
    return this.all.filter(
      (each) =>
        each.kind !== "macro" &&
        each.origin !== "positional" &&
        (isSimilar(each.name) || (each.parent && isSimilar(each.ownName))),
    );
  }

  private dropPositional(symbol: SourceSymbol): void {
    const labels = this.positional.get(symbol.key) ?? [];
    labels.splice(labels.indexOf(symbol), 1);
    if (labels.length === 0) this.positional.delete(symbol.key);
  }

  private lookUp(key: string): SourceSymbol | undefined {
    if (!this.items) this.dependencies.keys.add(key);
    return this.byKey.get(key);
  }

  private keyOf(name: string): string {
    return this.grammar.cpu.dialect.namesIgnoreCase ? foldCase(name) : name;
  }

  private create(
    kind: ProgramSymbol["kind"],
    name: string,
    key: string,
    parent: SourceSymbol | undefined,
    item: Item,
    use: NameUse,
  ): SourceSymbol {
    const symbol = new SourceSymbol(kind, name, key, this);
    symbol.parent = parent;
    symbol.item = item;
    symbol.use = use;
    return symbol;
  }

  private addNumber(name: string, value: number): SourceSymbol {
    const symbol = new SourceSymbol("constant", name, this.keyOf(name), this);
    symbol.value = value;
    symbol.pass = FINAL_PASS;
    this.all.push(symbol);
    return symbol;
  }

  private privateNames(expansion: Expansion): Map<string, SourceSymbol | undefined> {
    const names = this.byExpansion.get(expansion) ?? new Map<string, SourceSymbol | undefined>();
    this.byExpansion.set(expansion, names);
    this.hasPrivateNames = true;
    return names;
  }

  /** The names of the innermost use of a macro that has this one. */
  private findPrivateNames({ line }: Item, key: string): Map<string, SourceSymbol | undefined> | undefined {
    for (let use = this.hasPrivateNames ? line.expansion : undefined; use; use = use.parent) {
      const names = this.byExpansion.get(use);
      if (names?.has(key)) return names;
    }
    return undefined;
  }

  /** What a name's key starts with if an item defines it. */
  private prefixFor({ parent, scope }: Item, { isLocal }: NameUse, part: "key" | "name"): string {
    if (isLocal) return parent?.[part] ?? "";
    return scope ? scope[part] + this.separator : "";
  }

  /** The symbol that a definition here would clash with. */
  private findOwn(item: Item, use: NameUse): SourceSymbol | undefined {
    return (
      this.findPrivateNames(item, use.key)?.get(use.key) ?? this.byKey.get(this.prefixFor(item, use, "key") + use.key)
    );
  }

  private define(kind: ProgramSymbol["kind"], item: Item, use: NameUse, exported: boolean): SourceSymbol {
    const { expansion } = item.line;
    const privateNames =
      expansion && (use.isLocal ? this.privateNames(expansion) : this.findPrivateNames(item, use.key));
    const key = this.prefixFor(item, use, "key") + use.key;
    const earlier = privateNames ? privateNames.get(use.key) : this.byKey.get(key);
    if (earlier) {
      if (!privateNames) this.dependencies.addClash(earlier, use);
      const span = earlier.definition;
      const details = span
        ? { notes: [{ span, message: "first defined here" }] }
        : { help: "it is also given as an option" };
      item.fail(use, "duplicate-name", `\`${use.name}\` is already defined`, details);
    }
    const symbol = this.create(
      kind,
      this.prefixFor(item, use, "name") + use.name,
      key,
      isUnderLabel(kind, item, use) ? item.parent : item.scope,
      item,
      use,
    );
    symbol.isExportedByMark = exported;
    symbol.isPrivate = privateNames !== undefined;
    if (privateNames) privateNames.set(use.key, symbol);
    else this.byKey.set(key, symbol);
    this.all.push(symbol);
    return symbol;
  }

  private findFirst(item: Item, use: NameUse): SourceSymbol | undefined {
    const { key } = use;
    const privateNames = this.findPrivateNames(item, key);
    if (privateNames) return privateNames.get(key);
    if (use.isLocal) return this.lookUp((item.parent?.key ?? "") + key);
    for (let scope = item.scope; scope; scope = scope.item?.scope) {
      const symbol = this.lookUp(scope.key + this.separator + key);
      if (symbol) return symbol;
    }
    const symbol = this.lookUp(key) ?? this.predefined.get(key);
    return symbol ?? (key.startsWith(this.separator) ? this.lookUp(key.slice(this.separator.length)) : undefined);
  }

  private findPositional(item: Item, key: string, distance: number): SourceSymbol | undefined {
    if (!this.items) this.dependencies.keys.add(key);
    const labels = this.positional.get(key);
    // Where no label is written `++`, that is the second `+` from here.
    if (!labels) return /^[-+]{2}/.test(key) ? this.findPositional(item, key[0], distance * key.length) : undefined;
    const above = countBefore(labels, item.order + 1);
    return labels[distance < 0 ? above + distance : above + distance - 1];
  }
}
