// Where the statements of a description are, and what each belongs to.
import { writesSteps } from "../isa/microcode/separation";
import type { Cpu } from "../isa/model";
import { parseIsa } from "../isa/syntax/parse";
import type { Block, Declaration, Statement } from "../isa/syntax/tree";
import { type SourceFile, type Span, lineOf, textOf } from "../text/source-file";

/** A declaration that has statements. */
export interface DeclarationWithBody {
  /** `other` runs outside any instruction, as a device or an interrupt does. */
  readonly kind: "instruction" | "part" | "other";
  readonly name: string;
  readonly span: Span;
  readonly body: Block;
}

const outlines = new WeakMap<SourceFile, readonly DeclarationWithBody[]>();

/** Counting cycles is no step. */
export const isStep = ({ kind }: Statement): boolean => kind !== "cycles";

function ownersIn(declaration: Declaration): DeclarationWithBody[] {
  const { span } = declaration;
  switch (declaration.kind) {
    case "instruction":
      return [{ kind: "instruction", name: textOf(declaration.pattern.head), span, body: declaration.pattern.body }];
    case "operand":
      return declaration.rows.map((row) => ({
        kind: "part",
        name: `${declaration.name.text} ${textOf(row.head)}`,
        span: row.span,
        body: row.body,
      }));
    case "function":
      return [{ kind: "part", name: declaration.name.text, span, body: declaration.body }];
    case "before":
      return [{ kind: "part", name: "before", span, body: declaration.body }];
    case "device":
    case "device type":
      return (declaration.members ?? []).flatMap(ownersIn);
    default:
      return "body" in declaration ? [{ kind: "other", name: declaration.kind, span, body: declaration.body }] : [];
  }
}

function outlineOf(file: SourceFile): readonly DeclarationWithBody[] {
  const owners = outlines.get(file) ?? parseIsa(file).declarations.flatMap(ownersIn);
  outlines.set(file, owners);
  return owners;
}

export const ownerOf = ({ file, start }: Span): DeclarationWithBody | undefined =>
  outlineOf(file).find(({ span }) => span.start <= start && start < span.end);

/** With those inside others. */
function allStatements(block: Block): Statement[] {
  return block.flatMap((statement) => {
    // The control ROM has decided what stands around a micro-step, so the machine never stops there.
    const own = writesSteps([statement]) ? [] : [statement];
    if (statement.kind === "if") return [...own, ...allStatements(statement.yes), ...allStatements(statement.no)];
    if (statement.kind === "step") return statement.words.map((word) => ({ ...statement, span: word.span }));
    return statement.kind === "for" ? [...own, ...allStatements(statement.body)] : [statement];
  });
}

/** The first statement from a place on, in the declaration that is there or comes next. Lines count from 0. */
export function statementFrom(
  file: SourceFile,
  line: number,
  column = 0,
): { owner: DeclarationWithBody; span: Span } | undefined {
  const offset = file.offsetAt({ line, column });
  for (const owner of outlineOf(file)) {
    const later = allStatements(owner.body).filter(
      (each) =>
        isStep(each) && each.span.end > offset && (each.span.start >= offset || !("yes" in each || "body" in each)),
    );
    const found = later.find(({ kind, span }) => kind !== "step" || lineOf(span) === line) ?? later.at(0);
    if (found) return { owner, span: found.span };
    // An instruction that has no statement does not pass its breakpoint on to the next.
    if (lineOf(owner.span) <= line && offset < owner.span.end) return undefined;
  }
  return undefined;
}

/** Where the meaning of the instruction with this head goes: before its closing brace. */
export function placeForMeaning(cpu: Cpu, head: Span): Span | undefined {
  const owner = ownerOf(head);
  if (!owner || !cpu.files.includes(head.file)) return undefined;
  const inside = head.file.text.slice(0, owner.span.end).replace(/\s*\}\s*$/, "");
  return head.file.span(inside.length, inside.length);
}
