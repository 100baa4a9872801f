import { LIMITS } from "../../limits";
import { Includes } from "../../program/includes";
import type { Sources } from "../../program/sources";
import { type Diagnostic, attempt, errorAt, fail } from "../../text/diagnostic";
import { resolvePath } from "../../text/paths";
import type { SourceFile, Span } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { reservedName } from "../syntax/characters";
import { parseFile } from "../syntax/statements";
import type { Body, Node, NodeOf } from "../syntax/tree";
import { Callable } from "../values/value";
import { Bank } from "./bank";
import { Item } from "./item";
import { type Definition, Symbols } from "./symbols";

/** For each `#if` whose outcome is known, the index of the branch that is taken, or −1. */
export type Decisions = ReadonlyMap<Node, number>;

/** Finding a file takes about as long as reading this many statements. */
const STATEMENTS_PER_INCLUDE = 20;

/** The program as one list, with its includes and the decided `#if`s unfolded, and all that it declares. */
export class Outline {
  readonly diagnostics: Diagnostic[] = [];
  readonly includes: Includes;
  readonly symbols = new Symbols(this.diagnostics);
  readonly items: Item[] = [];
  /** The items other than instructions, data and labels: few, and enough for what is settled before the layout. */
  readonly declarations: Item[] = [];
  readonly ruleBlocks: NodeOf<"ruledef">[] = [];
  readonly defaultBank = new Bank(undefined);
  readonly banks = new Map<string, Bank>();
  readonly inactive: Span[] = [];
  /** Whether an error has kept a file or a branch from being read, so that names and rules may be missing. */
  hasGaps = false;

  /** Whether it has a directive that only version 0.11 takes. */
  isLegacy = false;

  private readonly dollarNames: NodeOf<"label" | "constant">[] = [];
  private readonly readOnce = new Set<SourceFile>();
  private readonly reported = new Set<readonly Diagnostic[]>();
  private unknownBanks = 0;
  private scope: Definition | undefined;
  private includedStatements = 0;

  /** It reads the entries, unless a preprocessor has made one `body` of them. */
  constructor(
    private readonly sources: Sources,
    private readonly decisions: Decisions,
    body: Body | undefined,
  ) {
    this.includes = new Includes(sources, this.diagnostics);
    if (body) this.read(body);
    else for (const file of sources.entries) this.readFile(file, undefined);
    this.assignBanks();
    for (const { name, text, start, end } of this.isLegacy ? [] : this.dollarNames)
      this.diagnostics.push(errorAt(text.site(start, end), "syntax", reservedName(name)));
  }

  findBytes(name: string, span: Span): Uint8Array {
    return this.includes.findBytes(this.rooted(name), span);
  }

  private rooted(name: string): string {
    return /^[\\/]/.test(name) ? resolvePath(this.sources.workingFolder, `.${name}`) : name;
  }

  private readFile(file: SourceFile, span: Span | undefined): void {
    if (this.readOnce.has(file)) return;
    const body = parseFile(file);
    if (span && (this.includedStatements += body.nodes.length + STATEMENTS_PER_INCLUDE) > LIMITS.expandedLines) {
      fail(span, "limit", `includes add up to more than ${LIMITS.expandedLines} lines`);
    }

    this.includes.within(file, span, () => this.read(body));
  }

  private report({ diagnostics }: Body): void {
    if (this.reported.has(diagnostics)) return;
    this.reported.add(diagnostics);
    this.hasGaps ||= diagnostics.some(({ code }) => code === "unsupported");
    this.diagnostics.push(...diagnostics.slice(0, LIMITS.diagnostics));
  }

  private read(body: Body): void {
    this.report(body);
    for (const node of body.nodes) {
      if (node.kind === "instruction" || node.kind === "data")
        this.items.push(new Item(node, this.scope, this.defaultBank));
      else if (node.kind === "include") this.include(node);
      else if (node.kind === "ruledef") this.ruleBlocks.push(node);
      else if (node.kind === "once") this.readOnce.add(node.text.site(node.start, node.end).file);
      else this.declare(node);
    }
  }

  private declare(node: Node): void {
    if (node.kind === "label" || node.kind === "constant") {
      this.scope = this.symbols.declare(node, this.scope);
      if (node.name.startsWith("$")) this.dollarNames.push(node);
    }
    this.isLegacy ||= node.kind === "bits" || node.kind === "labelalign" || node.kind === "noemit";
    const item = new Item(node, this.scope, this.defaultBank);
    this.items.push(item);
    if (node.kind !== "label") this.declarations.push(item);
    if (node.kind === "fn")
      Object.assign(this.symbols.declare(node, undefined), { value: new Callable(node), isFixed: true });
    else if (node.kind === "bankdef") this.declareBank(node);
    else if (node.kind === "if") this.readBranch(node);
  }

  private declareBank(node: NodeOf<"bankdef">): void {
    const first = this.banks.get(node.name)?.node;
    if (!first) return void this.banks.set(node.name, new Bank(node));
    const notes = [{ span: first.text.site(first.start, first.end), message: "it is defined here" }];
    this.diagnostics.push(
      errorAt(node.text.site(node.start, node.end), "duplicate-name", `there is already a bank \`${node.name}\``, {
        notes,
      }),
    );
  }

  private readBranch(node: NodeOf<"if">): void {
    const taken = this.decisions.get(node);
    if (taken === undefined) this.hasGaps = true;
    node.branches.forEach(({ start, end, body }, index) => {
      if (index === taken) return this.read(body);
      this.report(body);
      if (taken !== undefined) this.inactive.push(node.text.site(start, end));
    });
  }

  private include({ name, text, start, end }: NodeOf<"include">): void {
    const span = text.site(start, end);
    const isCutOff = this.includedStatements > LIMITS.expandedLines;
    const file = isCutOff ? undefined : attempt(this.diagnostics, () => this.findText(name, span));
    if (file) attempt(this.diagnostics, () => this.readFile(file, span));
    else this.hasGaps = true;
  }

  private findText(name: string, span: Span): SourceFile {
    if (!name.startsWith("<std>")) return this.includes.findText(this.rooted(name), span);
    return fail(span, "unsupported", "the files under `<std>` come with customasm, not with Wirewrap", {
      help: "copy the file into the project, and include it from there",
    });
  }

  /** Afterwards, since `#bank` may come before the `#bankdef`. */
  private assignBanks(): void {
    let bank = this.defaultBank;
    for (const item of this.items) {
      const { node, scope } = item;
      if (scope && item.isDefinition) scope.bank = bank;
      else if (item.kind !== "instruction" && (node.kind === "bank" || node.kind === "bankdef"))
        bank = this.banks.get(node.name) ?? this.standIn(node);
      item.bank = bank;
    }
  }

  private standIn({ name, text, start, end }: NodeOf<"bank" | "bankdef">): Bank {
    if (this.unknownBanks++ < LIMITS.diagnostics) {
      this.diagnostics.push(unknownName(text.site(start, end), "unknown bank", name, this.banks.keys()));
    }
    return Object.assign(new Bank(undefined), { isBroken: true });
  }
}
