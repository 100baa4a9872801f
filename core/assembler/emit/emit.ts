import type { Image } from "../../image/image";
import { Layouts } from "../../isa/encoding/instance";
import { type Cpu, type Memory, stepBitsOf } from "../../isa/model";
import { LIMITS } from "../../limits";
import type { Expansion } from "../../program/line";
import type { Explanation, Statement } from "../../program/program";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { explain } from "../editor/explain";
import { paddingUnits } from "../layout/data";
import { Encodings } from "../layout/encodings";
import type { Padding } from "../layout/layout";
import type { Selection, Selector } from "../layout/selection";
import type { Candidate } from "../parse/candidates";
import type { Instruction } from "../parse/instruction";
import type { DirectiveUse } from "../parse/statement";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { DataEmitter, refuseContents } from "./data-emitter";
import { ImageWriter } from "./image-writer";

const layouts = new WeakMap<Memory, Layouts>();

class ItemStatement implements Statement {
  constructor(
    readonly kind: Statement["kind"],
    private readonly item: Item,
    private readonly emitter: Emitter,
  ) {}

  get span(): Span {
    return this.item.siteOf(this.item.statement);
  }

  get expansion(): Expansion | undefined {
    return this.item.line.expansion;
  }

  get space(): string {
    return this.item.memory.name;
  }

  get address(): number {
    return Math.floor(this.item.position / this.item.memory.unitBits);
  }

  get bitOffset(): number {
    return this.item.position % this.item.memory.unitBits;
  }

  get bitLength(): number {
    return this.item.bitLength;
  }

  explain(): Explanation | undefined {
    return this.emitter.explain(this.item);
  }
}

/** The last pass: with every address known, makes the bits and reports what does not fit. */
export class Emitter {
  /** The items of the last run that did more than store bits: they had problems, or exported names. */
  notable: Item[] = [];
  private readonly encodings: Encodings;
  private diagnostics: Diagnostic[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
  ) {
    this.encodings = new Encodings(cpu, evaluator);
  }

  run(items: readonly Item[], paddings: readonly Padding[], diagnostics: Diagnostic[]): Image {
    const { evaluator } = this;
    this.diagnostics = diagnostics;
    this.notable = [];
    const writer = new ImageWriter(items, diagnostics);
    const data = new DataEmitter(this.symbols, evaluator, this.selector, writer, diagnostics);
    evaluator.startPass();
    evaluator.diagnostics = diagnostics;
    this.symbols.constants.forEach((symbol) => evaluator.settle(symbol));
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const { body } = item;
      const { length } = diagnostics;
      if (body?.kind === "instruction" && !item.section.isReserved) this.emitInstruction(item, body, writer);
      else if (body?.kind === "instruction" || body?.kind === "directive") this.emitOther(item, body, data);
      if (diagnostics.length > length || (body?.kind === "directive" && body.directive.action === "export"))
        this.notable.push(item);
    }
    for (const { item, address, count } of paddings) {
      const { memory, section } = item;
      if (count <= LIMITS.imageUnits && address + count <= memory.size)
        writer.write(item, address * memory.unitBits, paddingUnits(section, memory, count), memory.unitBits);
    }
    evaluator.diagnostics = undefined;
    return writer.finish();
  }

  statementsOf(items: readonly Item[]): Statement[] {
    const statements: Statement[] = [];
    for (const item of items) if (item.kind) statements.push(new ItemStatement(item.kind, item, this));
    return statements;
  }

  explain(item: Item): Explanation | undefined {
    const { body } = item.statement;
    return body?.kind === "instruction" ? explain(this.cpu, item, body, this.select(item, body.candidates)) : undefined;
  }

  private select(item: Item, candidates: readonly Candidate[]): Selection {
    return this.selector.select(item, candidates, item.position, item.firstCandidate);
  }

  private emitOther(item: Item, body: Instruction | DirectiveUse, data: DataEmitter): void {
    attempt(this.diagnostics, () =>
      body.kind === "directive" ? data.emit(item, body.directive) : refuseContents(item),
    );
  }

  private emitInstruction(item: Item, instruction: Instruction, writer: ImageWriter): void {
    item.kind = "instruction";
    const isAdmitted = writer.admits(item);
    const encoded = this.encodings.recall(item, instruction);
    if (!encoded) this.encode(item, instruction, isAdmitted ? writer : undefined);
    else if (isAdmitted) writer.write(item, item.position, encoded.pieces, stepBitsOf(this.cpu, item.memory));
  }

  /** Without a writer, it only reports the problems. */
  private encode(item: Item, instruction: Instruction, writer: ImageWriter | undefined): void {
    const { memory, position } = item;
    const stepBits = stepBitsOf(this.cpu, memory);
    const problemsBefore = this.diagnostics.length;
    const { placed, problems, end } = this.select(item, instruction.candidates);
    for (let index = 0; index < problems.length; index++) this.diagnostics.push(problems[index]());
    if (!writer) return;
    let layout = layouts.get(memory);
    if (!layout) layouts.set(memory, (layout = new Layouts(memory, stepBits)));
    let all: readonly number[] = [];
    for (let index = 0; index < placed.length; index++) {
      const instance = placed[index];
      if (instance.shape.bitLength % stepBits !== 0 || memory.unitBits % stepBits !== 0) {
        this.diagnostics.push(
          item.error(
            item.statement,
            "invalid-encoding",
            `the ${instance.shape.bitLength} bits of this instruction are not whole units of \`${memory.name}\``,
          ),
        );
        return;
      }
      const pieces = layout.encode(instance);
      writer.write(item, instance.position, pieces, stepBits);
      all = index === 0 ? pieces : all.concat(pieces);
    }
    const hasGaps = all.length * stepBits !== end - position;
    if (!hasGaps && this.diagnostics.length === problemsBefore)
      this.encodings.remember(item, instruction, end - position, all);
  }
}
