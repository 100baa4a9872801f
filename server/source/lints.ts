// Things that assemble but are probably not meant. Each rule stays silent wherever the program may know better.
import type { Statement } from "../../core/program/program";
import { valueOfField } from "../../core/isa/encoding/instance";
import { addressOf } from "../../core/isa/model";
import { type Diagnostic, hintAt, isError, warningAt } from "../../core/text/diagnostic";
import { type SourceFile, type Span, joinSpans } from "../../core/text/source-file";
import { closestName, didYouMean } from "../../core/text/suggestion";
import type { Analysis } from "../analysis/analysis";
import { flowOf } from "../analysis/flow";
import { ownName } from "../analysis/lines";

/** They would hold up the errors. So in longer programs they wait for a pause in the typing, or are left out. */
const MOST_LINES = { whileTyping: 2000, inPause: 20_000 };

const found = new WeakMap<Analysis, Map<string, Diagnostic[]>>();

export function lint(analysis: Analysis, file: SourceFile): Diagnostic[] {
  const { program } = analysis;
  const lineCount = program.files.reduce((sum, each) => sum + each.lineCount, 0);
  const mostLines = analysis.isPrepared ? MOST_LINES.inPause : MOST_LINES.whileTyping;
  if (lineCount > mostLines || program.diagnostics.some(isError)) return [];
  const byPath = found.get(analysis) ?? new Map<string, Diagnostic[]>();
  const own = byPath.get(file.path) ?? [
    ...unusedLabels(analysis, file),
    ...variablesJumpedTo(analysis, file),
    ...strayFlow(analysis, file),
  ];
  found.set(analysis, byPath.set(file.path, own));
  return own;
}

const placeKey = (space: string | undefined, address: unknown): string => `${address} ${space}`;

function follows({ code }: Analysis, before: Statement, after: Statement): boolean {
  const bitOf = ({ address, bitOffset, space }: Statement): number => address * code.unitBitsOf(space) + bitOffset;
  return before.space === after.space && bitOf(before) + before.bitLength === bitOf(after);
}

/**
 * Only in the middle of code. A label on data may be a field that is reached by counting, and one where code starts
 * may be a vector or a library's routine.
 */
function unusedLabels(analysis: Analysis, file: SourceFile): Diagnostic[] {
  const { definitions, sites, program, cpu } = analysis;
  const parents = new Set(program.symbols.map(({ parent }) => parent));
  return definitions.in(file).flatMap(({ span, symbol }) => {
    if (symbol.kind !== "label" || symbol.exported || symbol.references.length > 0 || parents.has(symbol)) return [];
    if (symbol.origin === "automatic" || symbol.name === cpu.dialect.entryLabel) return [];
    if (definitions.at(file, span.start).length > 1 || analysis.referencesOf(symbol).length > 0) return [];
    const before = sites.lastBefore(file, span.start, () => true)?.statement;
    const after = sites.firstAfter(file, span.end)?.statement;
    const isInCode =
      before?.kind === "instruction" && after?.kind === "instruction" && follows(analysis, before, after);
    const isPassed = isInCode && (symbol.parent !== undefined || flowOf(analysis, before)?.goesOn);
    const isOnlyPlace =
      isInCode && (isPassed || analysis.target.sources.entries.some(({ path }) => path === file.path));
    return isOnlyPlace ? hintAt(span, "unused-symbol", `\`${ownName(symbol)}\` is never used`) : [];
  });
}

/** Where any unknown name is a variable, a misspelt label is no error. It shows by the jump behind each of its uses. */
function variablesJumpedTo(analysis: Analysis, file: SourceFile): Diagnostic[] {
  const { definitions, sites, program } = analysis;
  const isBeforeJump = (use: Span): boolean => {
    const next = sites.firstAfter(use.file, use.end)?.statement;
    return next !== undefined && flowOf(analysis, next)?.jumps === true;
  };
  return definitions.in(file).flatMap(({ span, symbol }) => {
    if (symbol.origin !== "automatic" || ![span, ...symbol.references].every(isBeforeJump)) return [];
    const labels = program.symbols.filter(({ kind, origin }) => kind === "label" && !origin).map(({ name }) => name);
    const meant = closestName(symbol.name, labels);
    const fixes = meant === undefined ? [] : [{ title: `Change to \`${meant}\``, span, replacement: meant }];
    const message = `\`${symbol.name}\` is no label, so it has become a variable, but it is only ever jumped to${didYouMean(symbol.name, labels)}`;
    return hintAt(span, "suspicious-label", message, { fixes });
  });
}

/** Code that nothing leads to, and code that leads into data. */
function strayFlow(analysis: Analysis, file: SourceFile): Diagnostic[] {
  const { program, cpu, sites } = analysis;
  const labels = new Map(
    program.symbols.filter(({ kind }) => kind === "label").map((each) => [placeKey(each.space, each.value), each]),
  );
  // A program without labels works its addresses out in ways that cannot be followed.
  if (!cpu.counter || labels.size === 0) return [];
  const own = sites.in(file).filter(({ isInMacro }) => !isInMacro);
  let targets: Set<number> | undefined;
  const isEntered = ({ space, address }: Statement): boolean =>
    labels.has(placeKey(space, address)) || (targets ??= addressesMentioned(analysis)).has(address);

  const diagnostics: Diagnostic[] = [];
  for (let index = 1; index < own.length; index++) {
    const before = own[index - 1];
    const after = own[index];
    const flow = follows(analysis, before.statement, after.statement) && flowOf(analysis, before.statement);
    if (!flow || flow.calls) continue;
    const label = labels.get(placeKey(after.statement.space, after.statement.address));
    if (after.statement.kind !== "instruction" && flow.goesOn && !flow.jumps && !flow.isIdle && label?.definition) {
      const notes = [{ span: label.definition, message: "the data starts here" }];
      const help = "end the code with a jump, a return or a halt";
      diagnostics.push(
        warningAt(before.span, "runs-into-data", `after this, the CPU runs into the data at \`${label.name}\``, {
          notes,
          help,
        }),
      );
    }
    if (flow.goesOn || !flow.jumps || after.statement.expansion) continue;
    // Jumps in a row are a table, and instructions that do nothing are padding.
    const next = flowOf(analysis, after.statement);
    if (!next?.goesOn || next.isIdle || isEntered(after.statement)) continue;
    const continues = (at: number): boolean =>
      own[at]?.statement.kind === "instruction" &&
      follows(analysis, own[at - 1].statement, own[at].statement) &&
      !isEntered(own[at].statement);
    while (continues(index + 1)) index++;
    diagnostics.push(
      hintAt(
        joinSpans(after.span, own[index++].span),
        "unreachable-code",
        "this code is never reached: it follows a jump, and has no label",
      ),
    );
  }
  return diagnostics;
}

/** Every number that could be the target of a jump without a label. */
function addressesMentioned({ program, code, cpu }: Analysis): Set<number> {
  const values = program.statements.flatMap((statement) =>
    code
      .decode(statement)
      .flatMap(({ shape, codes, anchors }) =>
        shape.slots.flatMap(({ type }, slot) =>
          type.kind === "number" ? valueOfField(type, codes[slot], anchors) : [],
        ),
      ),
  );
  return new Set([...values, ...values.map((value) => addressOf(cpu, cpu.codeMemory, value))]);
}
