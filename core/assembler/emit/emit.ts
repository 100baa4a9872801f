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
import type { Padding } from "../layout/layout";
import type { Selection, Selector } from "../layout/selection";
import type { Candidate } from "../parse/candidates";
import type { Instruction } from "../parse/instruction";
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
  constructor(
    private readonly cpu: Cpu,
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
    private readonly diagnostics: Diagnostic[],
  ) {}

  run(items: readonly Item[], paddings: readonly Padding[]): Image {
    const { evaluator, diagnostics } = this;
    const writer = new ImageWriter(items, diagnostics);
    const data = new DataEmitter(this.symbols, evaluator, this.selector, writer, diagnostics);
    evaluator.startPass();
    evaluator.diagnostics = this.diagnostics;
    for (const symbol of this.symbols.constants) evaluator.settle(symbol);
    for (const item of items) {
      const { body } = item;
      if (body?.kind === "instruction" && item.section.isReserved) attempt(diagnostics, () => refuseContents(item));
      else if (body?.kind === "instruction") this.emitInstruction(item, body, writer);
      else if (body?.kind === "directive") attempt(diagnostics, () => data.emit(item, body.directive));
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
    return body?.kind === "instruction" ? explain(this.cpu, item, this.select(item, body.candidates)) : undefined;
  }

  private select(item: Item, candidates: readonly Candidate[]): Selection {
    return this.selector.select(item, candidates, item.position, item.firstCandidate);
  }

  private emitInstruction(item: Item, instruction: Instruction, writer: ImageWriter): void {
    const { memory, position } = item;
    item.kind = "instruction";
    const stepBits = stepBitsOf(this.cpu, memory);
    const isAdmitted = writer.admits(item);
    const problemsBefore = this.diagnostics.length;
    const variable = instruction.isSimple ? instruction.variable : undefined;
    const value = variable ? this.evaluator.evaluate(item, variable) : 0;
    const valueKind = variable ? this.evaluator.valueKind : "numbers";
    const known = instruction.recall(memory, position, value, valueKind);
    if (known && isAdmitted && item.firstCandidate === 0) return writer.write(item, position, known, stepBits);

    // The selection evaluates the operand again, and reports its problems.
    this.diagnostics.length = problemsBefore;
    const { placed, problems } = this.select(item, instruction.candidates);
    for (const problem of problems) this.diagnostics.push(problem());
    if (!isAdmitted) return;
    const layout = layouts.get(memory) ?? new Layouts(memory, stepBits);
    layouts.set(memory, layout);
    for (const instance of placed) {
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
      const isPlain = item.firstCandidate === 0 && instance.position === position;
      if (instruction.isSimple && isPlain && this.diagnostics.length === problemsBefore)
        instruction.remember(memory, position, value, valueKind, pieces);
    }
  }
}
