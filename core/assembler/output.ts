import { type Image, overwritten } from "../image/image";
import type { ProgramSection } from "../program/program";
import type { Code } from "../text/codes";
import type { Diagnostic } from "../text/diagnostic";
import { Emitter } from "./emit/emit";
import { carryOver } from "./layout/carry-over";
import { Layout } from "./layout/layout";
import { Selector } from "./layout/selection";
import type { Grammar } from "./parse/grammar";
import type { Item } from "./read/item";
import type { Section } from "./read/sections";
import type { Exchange } from "./read/splice";
import { Evaluator } from "./symbols/evaluator";
import type { SymbolTable } from "./symbols/table";

/** With these, what one item stores depends on the others. */
const PROBLEMS_OF_ROOM: ReadonlySet<Code> = new Set(["overlap", "outside-memory", "limit", "invalid-encoding"]);

const isProblemOfRoom = ({ code }: Diagnostic): boolean => PROBLEMS_OF_ROOM.has(code);

const hasWholeUnits = ({ position, bitLength, memory: { unitBits } }: Item): boolean =>
  position % unitBits === 0 && bitLength % unitBits === 0;

/** What the layout and the emitter make of a program that has been read. */
export class Output {
  readonly evaluator: Evaluator;
  readonly emitter: Emitter;
  readonly sections: readonly ProgramSection[];
  image: Image;
  private readonly variables: string;
  private readonly isPatchable: boolean;

  /** The items must be new or reset. Its problems are added to `diagnostics`. */
  constructor(
    grammar: Grammar,
    private readonly symbols: SymbolTable,
    private readonly items: readonly Item[],
    groups: readonly (readonly Section[])[],
    diagnostics: Diagnostic[],
  ) {
    const { cpu } = grammar;
    symbols.reset();
    this.variables = symbols.variables.join();
    this.evaluator = new Evaluator(grammar, symbols, items);
    const selector = new Selector(cpu, this.evaluator, symbols);
    const layout = new Layout(cpu, this.evaluator, selector);
    layout.run(groups);
    for (const diagnostic of layout.diagnostics) diagnostics.push(diagnostic);
    this.sections = groups.length > 1 ? layout.sections : [];
    this.emitter = new Emitter(cpu, symbols, this.evaluator, selector);
    this.image = this.emitter.run(items, layout.paddings, diagnostics);
    this.isPatchable = layout.diagnostics.length === 0 && !diagnostics.some(isProblemOfRoom);
  }

  /** Follows edits that move no address, by emitting little more than their items. Otherwise it is of no more use. */
  patch(exchanges: readonly Exchange[], diagnostics: Diagnostic[]): boolean {
    if (!this.isPatchable || this.symbols.variables.join() !== this.variables) return false;
    let due = this.emitter.notable.filter((item) => this.items[item.order] === item);
    for (const exchange of exchanges) {
      const placed = carryOver(exchange);
      if (!placed) return false;
      due = due.concat(placed);
    }
    if (!due.every(hasWholeUnits)) return false;
    const found = [...diagnostics];
    const changes = this.emitter.run(
      due.sort((a, b) => a.order - b.order),
      [],
      found,
    );
    if (found.some(isProblemOfRoom)) return false;
    for (const diagnostic of found.slice(diagnostics.length)) diagnostics.push(diagnostic);
    this.image = overwritten(this.image, changes);
    return true;
  }
}
