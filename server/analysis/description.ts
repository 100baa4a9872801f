import type { Cpu } from "../../core/isa/model";
import type { Entity } from "../../core/isa/scope";
import { parseIsa } from "../../core/isa/syntax/parse";
import type { Declaration, Name } from "../../core/isa/syntax/tree";
import type { Catalog } from "../../core/project/catalog";
import { checkCpu } from "../../core/project/check-cpu";
import type { Diagnostic } from "../../core/text/diagnostic";
import type { SourceFile, Span } from "../../core/text/source-file";
import { SpanIndex, keyOf } from "./span-index";

/** A name in a `.isa` file, where it is declared or used. The names of a run such as `R0..R7` share one span. */
export interface NameOccurrence extends Name {
  readonly declaration: Span;
  /** Absent in code that nothing runs, where only the syntax says what a name is. */
  readonly entity: Entity | undefined;
}

/** Their settings are words of the language, which are no names however they are spelled. */
const ONLY_SETTINGS = ["dialect", "output file", "memory", "number"];

/** A `.isa` file at one moment: its CPU, its problems, and what each of its names means. */
export class Description {
  readonly cpu: Cpu;
  readonly diagnostics: readonly Diagnostic[];
  readonly mentions = new SpanIndex<NameOccurrence>();
  private readonly known = new Map<string, NameOccurrence>();

  constructor(
    catalog: Catalog,
    readonly file: SourceFile,
  ) {
    let isListening = true;
    this.cpu = catalog.loadAfresh(file, (name, { entity, declaration }) => {
      if (isListening && declaration) this.note(name, declaration, entity);
    });
    this.diagnostics = checkCpu(this.cpu, catalog.bundle.frontEnds);
    isListening = false;
    for (const each of this.cpu.files) parseIsa(each).declarations.forEach((node) => this.noteUnchecked(node));
  }

  get declarations(): readonly Declaration[] {
    return parseIsa(this.file).declarations;
  }

  /** Every mention of the same thing, in all the CPU's files. */
  mentionsLike({ text, declaration }: NameOccurrence): NameOccurrence[] {
    const key = keyOf(declaration);
    return [...this.known.values()].filter((each) => each.text === text && keyOf(each.declaration) === key);
  }

  private note({ text, span }: Name, declaration: Span, entity: Entity | undefined): void {
    const key = `${text} ${keyOf(span)}`;
    if (this.known.has(key)) return;
    const mention = { text, span, declaration, entity };
    this.known.set(key, mention);
    this.mentions.add(mention);
  }

  /** The checker never looks into an unused function or device type, so their names are matched by spelling. */
  private noteUnchecked(node: Declaration): void {
    if (ONLY_SETTINGS.includes(node.kind) || node.kind === "cpu") return;
    const { declared, used } = namesIn(node);
    for (const name of declared) this.note(name, name.span, undefined);
    for (const name of used) {
      const local = declared.findLast(({ text, span }) => text === name.text && span.start <= name.span.start);
      const global = this.cpu.scope.own().get(name.text);
      if (local) this.note(name, local.span, undefined);
      else if (global?.declaration) this.note(name, global.declaration, global.entity);
    }
  }
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** The names that a declaration and its parts introduce, and those that its expressions use. */
function namesIn(root: Declaration): { declared: Name[]; used: Name[] } {
  const declared: Name[] = [];
  const used: Name[] = [];
  const pending: unknown[] = [root];
  for (const node of pending) {
    if (!isObject(node)) continue;
    if (node.kind === "name") used.push(node as unknown as Name);
    // A named argument and a setting have a name too, but introduce nothing.
    const introduces = "kind" in node ? node.kind !== "panel" : "type" in node;
    if (introduces && isObject(node.name)) declared.push(node.name as unknown as Name);
    for (const [key, child] of Object.entries(node)) if (key !== "span" && key !== "head") pending.push(child);
  }
  return { declared: declared.sort((a, b) => a.span.start - b.span.start), used };
}
