import type { Range, RenameParams, WorkspaceEdit } from "vscode-languageserver";
import type { FrontEnds } from "../../core/project/assemble";
import type { Program, ProgramSymbol } from "../../core/program/program";
import { isError } from "../../core/text/diagnostic";
import { nameOf } from "../../core/text/paths";
import { type Span, lineOf, placeOf, textOf } from "../../core/text/source-file";
import { type Analysis, haveSameImage } from "../analysis/analysis";
import { ownName } from "../analysis/lines";
import { distinct } from "../analysis/span-index";
import { type At, type SourceContext, offsetOf, rangeOf, refuse } from "../context";
import { type Edit, workspaceEditOf } from "../edits";
import { inEveryProgram, symbolsAt } from "./navigation";

const bare = (name: string): string => name.replace(/^\.+/, "");

export function prepareRename({ analysis, file }: SourceContext, { position }: At): Range {
  const occurrences = analysis.occurrences.at(file, offsetOf(file, position));
  if (occurrences.length === 0) refuse("Only labels, constants and macros can be renamed here.");
  for (const { symbol } of occurrences) {
    if (!symbol.definition) refuse(`\`${symbol.name}\` is defined by an option, not in a source.`);
    if (!symbol.name.endsWith(textOf(symbol.definition)))
      refuse(`\`${symbol.name}\` is put together by a macro, so it cannot be renamed.`);
  }
  return rangeOf(occurrences[0].span);
}

/** Each program is assembled with the new name first, so a rename that would change one is refused. */
export function rename(context: SourceContext, params: RenameParams): WorkspaceEdit {
  prepareRename(context, params);
  const symbols = symbolsAt(context, params);
  const replacement = ownName(symbols[0]).startsWith(".") ? bare(params.newName.trim()) : params.newName.trim();
  const programs = [...inEveryProgram(context, symbols)].filter(([, own]) => own.length > 0);
  for (const [analysis, own] of programs) checkName(analysis, own, replacement);
  const spans = programs.flatMap(([analysis, own]) =>
    own.flatMap((symbol) =>
      [symbol.definition ?? [], analysis.referencesOf(symbol), inSkippedCode(analysis, symbol)].flat(),
    ),
  );
  const edits = distinct(spans).map((span) => ({ span, replacement }));
  // A shared file may use the name for something that another program defines itself.
  const { workspace } = context;
  const editedFiles = new Map(spans.map(({ file }) => [file.path, file]));
  const affected = new Set([
    context.analysis,
    ...[...editedFiles.values()].flatMap((file) => workspace.analysesReading(file)),
  ]);
  for (const analysis of affected) checkOutcome(analysis, edits, workspace.catalog.bundle.frontEnds);
  return workspaceEditOf(workspace, edits);
}

function checkName({ vocabulary, program, cpu }: Analysis, own: readonly ProgramSymbol[], name: string): void {
  const [symbol] = own;
  const written = ownName(symbol).replace(/[^.]+$/, () => name);
  const [token, ...more] = vocabulary.tokens(ownName(symbol).startsWith(".") ? `.${name}` : name);
  if (token?.kind !== "name" || more.length > 0 || name.includes("."))
    refuse(`\`${name}\` is not a name in this dialect.`);
  const fold = (text: string): string =>
    cpu.dialect.namesIgnoreCase || symbol.kind === "macro" ? text.toLowerCase() : text;
  const rival = program.symbols.find(
    (each) => !own.includes(each) && each.parent === symbol.parent && fold(ownName(each)) === fold(written),
  );
  const place = rival?.definition && ` at ${placeOf(rival.definition, nameOf(rival.definition.file.path))}`;
  if (rival) refuse(`\`${written}\` is already in use: it is the ${rival.kind} defined${place ?? " by an option"}.`);
  const registers = cpu.registerFiles.flatMap(({ spellings }) => spellings.map(({ text }) => text.toLowerCase()));
  if (registers.includes(written.toLowerCase())) refuse(`\`${written}\` is already in use: it is a register.`);
}

function checkOutcome(analysis: Analysis, edits: readonly Edit[], frontEnds: FrontEnds): void {
  const errorsOf = ({ diagnostics }: Program): string[] => diagnostics.filter(isError).map(({ message }) => message);
  const after = analysis.after(edits, frontEnds);
  const [known, found] = [errorsOf(analysis.program), errorsOf(after)];
  const refusal = `\`${edits[0].replacement}\` cannot be used in ${nameOf(analysis.target.sources.entries.at(-1)?.path ?? "")}`;
  if (found.length > known.length) refuse(`${refusal}: ${found.find((each) => !known.includes(each)) ?? found[0]}`);
  if (found.length === 0 && known.length === 0 && !haveSameImage(analysis.program, after))
    refuse(`${refusal}: it would change the machine code.`);
}

/** The assembler never reads a skipped branch, so there the name is matched by its spelling. */
function inSkippedCode({ program, vocabulary }: Analysis, symbol: ProgramSymbol): Span[] {
  if (symbol.parent) return [];
  return program.inactive.flatMap(({ file, start, end }) => {
    const spans: Span[] = [];
    for (let line = lineOf(file.span(start, end)); line < file.lineCount && file.lineStart(line) < end; line++) {
      const text = file.lineText(line);
      for (const token of text.includes(symbol.name) ? vocabulary.tokens(text) : []) {
        const at = file.lineStart(line) + token.start;
        const isSame = token.kind === "name" && token.text.split(".")[0] === symbol.name;
        if (isSame && at >= start && at < end) spans.push(file.span(at, at + symbol.name.length));
      }
    }
    return spans;
  });
}
