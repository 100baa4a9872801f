import type { SectionForm } from "../../isa/dialect";
import type { Memory } from "../../isa/model";
import { type Line, siteOf, spellingOf } from "../../program/line";
import type { Statement } from "../../program/program";
import { findLookalike, strayCharacter } from "../../text/characters";
import type { Code } from "../../text/codes";
import { type Details, type Diagnostic, Problem, asWarning, errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import type { Columns, Mistake } from "../parse/operand";
import type { Body, ParsedLine, ParsedStatement } from "../parse/statement";
import type { SourceSymbol } from "../symbols/symbol";

/** One statement at one place in the program. A statement in a macro is an item for each use. */
export class Item {
  /** The labels that it defines. */
  labels: SourceSymbol[] | undefined = undefined;
  /** Set if it defines or uses a macro, so that nothing but its labels is left to place. */
  isConsumed = false;
  /** The contents of the file that it includes. */
  bytes: Uint8Array | undefined;

  // Set by the layout, as are `memory` and `section`.
  /** In bits from the start of the memory. */
  position = 0;
  bitLength = 0;
  /** While one of its values is worked out: the units between its start and what that value takes for the current address. */
  valueOffset = 0;
  /** The last pass that placed it. */
  pass = 0;
  /** The first of its candidates that may still be taken. */
  firstCandidate = 0;
  /** Set by the emitter, if it takes up memory. */
  kind: Statement["kind"] | undefined = undefined;

  constructor(
    readonly line: Line,
    readonly parsed: ParsedLine,
    readonly statement: ParsedStatement,
    /** The label that local names here belong to. */
    public parent: SourceSymbol | undefined,
    /** The innermost scope that it stands in. */
    readonly scope: SourceSymbol | undefined,
    /** Its position among the program's items. */
    readonly order: number,
    public memory: Memory,
    public section: SectionForm,
  ) {}

  /** What is left of it to lay out. */
  get body(): Body | undefined {
    return this.isConsumed ? undefined : this.statement.body;
  }

  textOf({ start, end }: Columns): string {
    return this.parsed.text.slice(start, end);
  }

  /** The columns in the line as it is written, blanks and all. */
  inLine({ start, end }: Columns): [start: number, end: number] {
    const { columns } = this.parsed;
    if (!columns) return [start, end];
    const after = (columns[end - 1] ?? -1) + 1;
    return [end > start ? columns[start] : after, after];
  }

  siteOf(columns: Columns): Span {
    return siteOf(this.line, ...this.inLine(columns));
  }

  spellingOf(columns: Columns): Span | undefined {
    return spellingOf(this.line, ...this.inLine(columns));
  }

  /** A problem in a macro is shown at the macro's use, with the way into its body as notes. */
  locate(diagnostic: Diagnostic): Diagnostic {
    let { span } = diagnostic;
    const notes = [...(diagnostic.notes ?? [])];
    for (let use = this.line.expansion; use; use = use.parent) {
      if (notes.length < 4) notes.push({ span, message: `in the macro \`${use.macro}\`` });
      span = use.call;
    }
    return this.line.expansion ? { ...diagnostic, span, notes } : diagnostic;
  }

  error(columns: Columns, code: Code, message: string, details?: Details): Diagnostic {
    return this.locate(errorAt(this.siteOf(columns), code, message, details));
  }

  warning(columns: Columns, code: Code, message: string, details?: Details): Diagnostic {
    return asWarning(this.error(columns, code, message, details));
  }

  fail(columns: Columns, code: Code, message: string, details?: Details): never {
    throw new Problem(this.error(columns, code, message, details));
  }

  /** A character that only looks like ASCII is the likeliest cause of any mistake in its statement. */
  report({ columns, code, message, details: { help, replacement } }: Mistake): Diagnostic {
    const { start } = this.statement;
    const lookalike = findLookalike(this.textOf(this.statement).replace(/"[^"]*"/g, (text) => " ".repeat(text.length)));
    const stray = lookalike < 0 ? undefined : this.spellingOf({ start: start + lookalike, end: start + lookalike + 1 });
    if (stray) return this.locate(strayCharacter(stray));
    const span = this.spellingOf(columns);
    const fixes = replacement && span ? [{ title: `Change to \`${replacement}\``, span, replacement }] : undefined;
    return this.error(columns, code, message, { help, fixes });
  }
}
