import type { Directive } from "../../isa/directives";
import type { Cpu } from "../../isa/model";
import { LIMITS } from "../../limits";
import type { ProgramSection } from "../../program/program";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import type { Instruction } from "../parse/instruction";
import type { Item } from "../read/item";
import type { Section } from "../read/sections";
import type { Evaluator } from "../symbols/evaluator";
import { Cursor } from "./cursor";
import { Encodings } from "./encodings";
import { Placer } from "./placement";
import type { Selector } from "./selection";

/** For this many passes a statement may also get shorter again; after that it only grows, so that the passes end. */
const FREE_PASSES = 8;

/** What fills a section up behind its last item. Both numbers are units. */
export interface Padding {
  readonly item: Item;
  readonly address: number;
  readonly count: number;
}

/** Gives every item its place and every label its value, in as many passes as it takes. The lists are the last pass's. */
export class Layout {
  diagnostics: Diagnostic[] = [];
  paddings: Padding[] = [];
  sections: ProgramSection[] = [];
  /** A section starts at its largest alignment, which is known only once it has been laid out. */
  private readonly alignments = new Map<Section, number>();
  private startsTooEarly = false;
  /** The first item that is not where the pass before put it. */
  private moved: Item | undefined;
  private onlyGrows = false;
  private readonly encodings: Encodings;

  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
  ) {
    this.encodings = new Encodings(cpu, evaluator);
  }

  run(groups: readonly (readonly Section[])[]): void {
    for (let pass = 1; ; pass++) {
      this.onlyGrows = pass > FREE_PASSES;
      const moved = this.runPass(groups);
      if (!moved || !(this.evaluator.lookedAhead || this.startsTooEarly)) return;
      if (pass < LIMITS.passes) continue;
      const message = `the address of this does not settle in ${LIMITS.passes} passes: it depends on a size that depends on it`;
      this.diagnostics = [moved.error(moved.statement.labels[0] ?? moved.statement, "unsettled", message)];
      return;
    }
  }

  private runPass(groups: readonly (readonly Section[])[]): Item | undefined {
    this.evaluator.startPass();
    this.diagnostics = [];
    this.paddings = [];
    this.sections = [];
    this.moved = undefined;
    this.startsTooEarly = false;
    const cursor = new Cursor(this.cpu.codeMemory, this.evaluator.pass);
    for (const group of groups) this.placeGroup(group, cursor);
    return this.moved;
  }

  private placeGroup(group: readonly Section[], cursor: Cursor): void {
    const [{ form }] = group;
    const memory = form.memory ?? this.cpu.codeMemory;
    const largestAlignment = (): number =>
      group.reduce((most, section) => Math.max(most, this.alignments.get(section) ?? 1), form.alignment);
    cursor.switchTo(memory);
    cursor.section = form;
    if (form.address === undefined) cursor.alignTo(largestAlignment());
    else cursor.position = form.address * memory.unitBits;
    const { address } = cursor;
    for (const section of group) this.placeSection(section, cursor, section === group[0]);
    if (form.address === undefined && address % largestAlignment() !== 0) this.startsTooEarly = true;
    cursor.switchTo(memory);
    const size = Math.ceil(cursor.address) - address;
    if (size > 0) this.sections.push({ name: form.name, space: memory.name, address, size });
  }

  private placeSection(section: Section, cursor: Cursor, isFirst: boolean): void {
    const { form } = section;
    const placer = new Placer(this.cpu, this.evaluator, cursor);
    cursor.switchTo(form.memory ?? this.cpu.codeMemory);
    cursor.alignment = form.fill.length > 0 ? form.alignment : 1;
    if (!isFirst) cursor.alignTo(this.alignments.get(section) ?? cursor.alignment);
    cursor.sectionStart = cursor.position;
    const { address: start } = cursor;
    let last: Item | undefined;
    for (const run of section.runs) {
      for (let index = 0; index < run.length; index++) this.placeItem(run[index], cursor, placer);
      last = run.at(-1) ?? last;
    }
    this.alignments.set(section, cursor.alignment);
    if (!isFirst && start % cursor.alignment !== 0) this.startsTooEarly = true;
    if (!last || form.fill.length === 0) return;
    const address = Math.ceil(cursor.address);
    cursor.alignTo(cursor.alignment);
    if (cursor.address > address) this.paddings.push({ item: last, address, count: cursor.address - address });
  }

  private placeItem(item: Item, cursor: Cursor, placer: Placer): void {
    const before = item.pass === 0 ? -1 : item.position;
    const { body } = item;
    if (item.labels || body?.kind === "directive") cursor.alignTo(1);
    if (body?.kind === "instruction" && body.align > 0) cursor.alignTo(body.align);
    cursor.pin(item);
    if (body?.kind === "instruction") item.bitLength = body.rigidLength ?? this.measure(item, body);
    else if (body?.kind === "directive") item.bitLength = this.placeDirective(item, body.directive, placer);
    cursor.position += item.bitLength;
    if (item.position !== before) this.moved ??= item;
  }

  private placeDirective(item: Item, directive: Directive, placer: Placer): number {
    return attempt(this.diagnostics, () => placer.place(item, directive)) ?? 0;
  }

  private measure(item: Item, instruction: Instruction): number {
    const known = this.onlyGrows ? undefined : this.encodings.recallLength(item, instruction);
    if (known !== undefined) return known;
    const { candidates } = instruction;
    const selection = this.selector.select(item, candidates, item.position, item.firstCandidate);
    if (this.onlyGrows) item.firstCandidate = candidates.indexOf(selection.candidate);
    else this.encodings.rememberLength(item, instruction, selection);
    return selection.end - item.position;
  }
}
