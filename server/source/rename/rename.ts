import type { Range, RenameParams, WorkspaceEdit } from "vscode-languageserver";
import type { Program, ProgramSymbol } from "../../../core/program/program";
import type { FrontEnds } from "../../../core/project/assemble";
import { type Diagnostic, isError } from "../../../core/text/diagnostic";
import { nameOf } from "../../../core/text/paths";
import { type Span, placeOf, textOf } from "../../../core/text/source-file";
import { type Analysis, haveSameImage } from "../../analysis/analysis";
import type { Edit } from "../../analysis/edited-files";
import { ownName } from "../../analysis/lines";
import { distinct, keyOf } from "../../analysis/span-index";
import { type At, type SourceContext, offsetOf, rangeOf, refuse } from "../../context";
import { workspaceEditOf } from "../../edits";
import { inEveryProgram, symbolsAt } from "../navigation";
import { inUnreadCode } from "./unread";
import { variantsOf } from "./variants";

const where = (span: Span): string => placeOf(span, nameOf(span.file.path));

export function prepareRename({ analysis, file }: SourceContext, { position }: At): Range {
  const occurrences = analysis.occurrences.at(file, offsetOf(file, position));
  if (occurrences.length === 0) refuse("Only labels, constants and macros can be renamed here.");
  for (const { symbol } of occurrences) {
    const { name, origin, definition } = symbol;
    if (origin === "positional") refuse(`\`${name}\` is found by its place, and has no name to change.`);
    if (origin === "predefined") refuse(`\`${name}\` is defined by the CPU's description.`);
    if (!definition) refuse(`\`${name}\` is defined by an option, not in a source.`);
    if (!ownName(symbol).includes(textOf(definition)) || definition.start === definition.end)
      refuse(`\`${name}\` is put together by a macro, so it cannot be renamed.`);
  }
  return rangeOf(occurrences[0].span);
}

/** What a symbol's name has around the part that a rename replaces, as the dot of a local one. */
function marksOf(symbol: ProgramSymbol): { prefix: string; suffix: string } {
  const own = ownName(symbol);
  const bare = symbol.definition ? textOf(symbol.definition) : own;
  const start = own.lastIndexOf(bare);
  return { prefix: own.slice(0, start), suffix: own.slice(start + bare.length) };
}

/** Each program is assembled with the new name first, and each of its skipped branches too. A rename that would change one is refused. */
export function rename(context: SourceContext, params: RenameParams): WorkspaceEdit {
  prepareRename(context, params);
  const { workspace } = context;
  const { frontEnds } = workspace.catalog.bundle;
  const symbols = symbolsAt(context, params);
  const { prefix, suffix } = marksOf(symbols[0]);
  const typed = params.newName.trim();
  const replacement = typed.slice(
    typed.startsWith(prefix) ? prefix.length : 0,
    suffix && typed.endsWith(suffix) ? -suffix.length : undefined,
  );
  const variants = new Map<Analysis, Analysis[]>();
  const spans: Span[] = [];
  for (const [analysis, own] of inEveryProgram(context, symbols)) {
    if (own.length === 0) continue;
    checkName(analysis, own, prefix + replacement + suffix);
    const all = variantsOf(analysis, frontEnds);
    variants.set(analysis, all);
    for (const span of spansOf(all, own, replacement)) spans.push(span);
  }
  const edits = distinct(spans).map((span) => ({ span, replacement }));
  // A shared file may use the name for something that another program defines itself.
  const editedFiles = new Map(spans.map(({ file }) => [file.path, file]));
  const affected = new Set([
    context.analysis,
    ...[...editedFiles.values()].flatMap((file) => workspace.analysesReading(file)),
  ]);
  for (const analysis of affected)
    for (const variant of variants.get(analysis) ?? [analysis]) checkOutcome(variant, edits, frontEnds);
  return workspaceEditOf(workspace, edits);
}

function spansOf(variants: readonly Analysis[], own: readonly ProgramSymbol[], newName: string): Span[] {
  const [symbol] = own;
  const places = new Set(own.flatMap(({ definition }) => (definition ? keyOf(definition) : [])));
  const isMacro = ({ kind }: ProgramSymbol): boolean => kind === "macro";
  const fold = (name: string): string =>
    variants[0].cpu.dialect.namesIgnoreCase || isMacro(symbol) ? name.toLowerCase() : name;
  // Another branch may define the name in its own way.
  const isSame = (each: ProgramSymbol): boolean =>
    each.definition !== undefined &&
    each.origin !== "predefined" &&
    (places.has(keyOf(each.definition)) ||
      (fold(each.name) === fold(symbol.name) &&
        isMacro(each) === isMacro(symbol) &&
        !each.isPrivate &&
        !symbol.isPrivate));
  const read = variants.flatMap((variant) => {
    const same = variant.program.symbols.filter(isSame);
    checkComments(variant, same, newName);
    return same.flatMap((each) => [each.definition ?? [], variant.referencesOf(each)].flat());
  });
  return [...read, ...inUnreadCode(variants, symbol)];
}

/** In a test's comment, the name of a register hides a symbol's, and a symbol's hides the words of the language. */
function checkComments({ annotations, cpu }: Analysis, own: readonly ProgramSymbol[], name: string): void {
  const pieces = own.some(({ parent }) => !parent) ? annotations.all.flatMap((each) => each.pieces) : [];
  const isHidden = [...cpu.registers, ...cpu.memories, ...cpu.devices].some((each) => each.name === name);
  const isSame = (text: string): boolean =>
    cpu.dialect.namesIgnoreCase ? text.toLowerCase() === name.toLowerCase() : text === name;
  const clash = pieces.find(({ kind, symbol, text }) =>
    isHidden ? symbol && own.includes(symbol) : kind === "builtIn" && isSame(text),
  );
  if (clash) refuse(`\`${name}\` means something else in the comment at ${where(clash.span)}.`);
}

function checkName({ vocabulary, program, cpu }: Analysis, own: readonly ProgramSymbol[], written: string): void {
  const [symbol] = own;
  const { namesIgnoreCase, registersIgnoreCase, nameCharacters } = cpu.dialect;
  const [token, ...more] = vocabulary.tokens(written);
  const isComposed =
    (!nameCharacters.includes(".") && /[^.]\./.test(written)) ||
    (written.startsWith(".") !== ownName(symbol).startsWith(".") && !nameCharacters.includes("."));
  if (token?.kind !== "name" || more.length > 0 || isComposed) refuse(`\`${written}\` is not a name in this dialect.`);
  const fold = (text: string): string => (namesIgnoreCase || symbol.kind === "macro" ? text.toLowerCase() : text);
  const rival = program.symbols.find(
    (each) => !own.includes(each) && each.parent === symbol.parent && fold(ownName(each)) === fold(written),
  );
  if (rival)
    refuse(
      `\`${written}\` is already in use: it is the ${rival.kind} defined ${rival.definition ? `at ${where(rival.definition)}` : "by an option"}.`,
    );
  const isRegister = ({ text }: { text: string }): boolean =>
    registersIgnoreCase ? text.toLowerCase() === written.toLowerCase() : text === written;
  if (cpu.registerFiles.some(({ spellings }) => spellings.some(isRegister)))
    refuse(`\`${written}\` is already in use: it is a register.`);
}

function checkOutcome(analysis: Analysis, edits: readonly Edit[], frontEnds: FrontEnds): void {
  const errorsOf = ({ diagnostics }: Program): Diagnostic[] => diagnostics.filter(isError);
  const after = analysis.after(edits, frontEnds);
  const known = errorsOf(analysis.program);
  const found = errorsOf(after);
  const { entries, branchOverride } = analysis.target.sources;
  const refusal = `\`${edits[0].replacement}\` cannot be used in ${nameOf(entries.at(-1)?.path ?? "")}${branchOverride ? " if a skipped branch is taken" : ""}`;
  if (found.length > known.length) {
    const lines = new Set(known.map(({ span }) => where(span)));
    const { message, span } = found.find((each) => !lines.has(where(each.span))) ?? found[0];
    refuse(`${refusal}: ${message}, at ${where(span)}`);
  }
  if (found.length === known.length && !haveSameImage(analysis.program, after))
    refuse(`${refusal}: it would change the machine code.`);
}
