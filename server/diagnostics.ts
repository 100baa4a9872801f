import {
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  type Diagnostic as Published,
  DiagnosticSeverity,
  DiagnosticTag,
} from "vscode-languageserver";
import { readProjectFile } from "../core/project/project-file";
import { NO_CPU_FITS } from "../core/project/target";
import type { Code } from "../core/text/codes";
import { type Diagnostic, InputError, errorAt, hintAt, warningAt } from "../core/text/diagnostic";
import { folderOf, isAbsolute, nameOf } from "../core/text/paths";
import { type SourceFile, placeOf } from "../core/text/source-file";
import type { Abilities } from "./abilities";
import { type Context, locationOf, rangeOf, spanOf } from "./context";
import { workspaceEditOf } from "./edits";
import { problemsInMapping } from "./mapping/diagnostics";
import { advised, remedyFixes } from "./remedies";
import { lint } from "./source/lints";
import { testCommentProblems } from "./source/test-comments";
import type { Assembly } from "./workspace/assembly";
import type { Document } from "./workspace/documents";
import type { Workspace } from "./workspace/workspace";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  hint: DiagnosticSeverity.Hint,
};

const FADED: ReadonlySet<Code> = new Set(["unused-symbol", "unreachable-code"]);

const NO_CPU = `${NO_CPU_FITS}, so Wirewrap leaves it alone`;
const HOW_TO_CHOOSE =
  "if it is for a home-built CPU, name that in a comment `wirewrap: cpu=ID` at the top, or in wirewrap.json";

/** All that is wrong with an open document, and with the other files of its program or CPU. */
export function problemsOf(
  workspace: Workspace,
  { kind, file }: Pick<Document, "kind" | "file">,
): readonly Diagnostic[] {
  if (kind === "description") return workspace.descriptionOf(file).diagnostics;
  if (kind === "mapping") return problemsInMapping(workspace, file);
  if (kind === "project") return checkProject(workspace, file);
  const assembly = workspace.assemblyOf(file);
  return advised(workspace, assembly, problemsInSource(assembly, file));
}

function problemsInSource({ root, target, analysis, diagnostics }: Assembly, file: SourceFile): readonly Diagnostic[] {
  const top = file.span(0, file.lineEnd(0));
  // What is wrong with a name from the project's `defines` has no place in any file.
  const placed = diagnostics.map((each) =>
    isAbsolute(each.span.file.path) ? each : { ...each, span: root.span(0, root.lineEnd(0)), notes: [], fixes: [] },
  );
  if (analysis) return [...placed, ...testCommentProblems(analysis), ...lint(analysis, file)];
  if (target?.origin === "detection") return [...placed, hintAt(top, "no-cpu", NO_CPU, { help: HOW_TO_CHOOSE })];
  // Without a word here, the file would look fine while nothing in it is checked.
  const cause = placed.findLast(({ span }) => span.file.path !== file.path);
  const notes = cause && [{ span: cause.span, message: "named here" }];
  return cause ? [...placed, errorAt(top, cause.code, cause.message, { notes })] : placed;
}

function checkProject({ catalog, documents }: Workspace, file: SourceFile): Diagnostic[] {
  const { diagnostics, cpu, folder, entries, rules, load, include } = readProjectFile(file);
  const problems = [...diagnostics];
  try {
    if (cpu) catalog.find(cpu.text, folder);
  } catch (error) {
    if (!(error instanceof InputError) || !cpu) throw error;
    problems.push(errorAt(cpu.span, "unknown-cpu", error.message));
  }
  const exists = (path: string, mark: string): boolean =>
    path === folder || documents.list(folderOf(path)).includes(nameOf(path) + mark);
  const named = [...entries.flat(), ...load];
  if (rules) named.push(rules);
  for (const { text, span } of named)
    if (!exists(text, "")) problems.push(errorAt(span, "missing-file", `cannot find ${text}`));
  for (const { text, span } of include)
    if (!exists(text, "/")) problems.push(warningAt(span, "missing-file", `there is no folder ${text}`));
  return problems;
}

export function publishedOf(workspace: Workspace, abilities: Abilities, diagnostic: Diagnostic): Published {
  const { severity, code, span, message, help } = diagnostic;
  const notes = diagnostic.notes?.filter((note) => isAbsolute(note.span.file.path)) ?? [];
  const inText = abilities.relatedPlaces
    ? []
    : notes.map((note) => `${placeOf(note.span, nameOf(note.span.file.path))}: ${note.message}`);
  const lines = [message, ...inText];
  if (help) lines.push(`help: ${help}`);
  return {
    range: rangeOf(span),
    severity: SEVERITIES[severity],
    code,
    source: "wirewrap",
    message: lines.join("\n"),
    tags: abilities.diagnosticTags && FADED.has(code) ? [DiagnosticTag.Unnecessary] : undefined,
    relatedInformation:
      abilities.relatedPlaces && notes.length > 0
        ? notes.map((note) => ({ location: locationOf(workspace, note.span), message: note.message }))
        : undefined,
  };
}

export function quickFixes(
  { workspace, abilities, file }: Context,
  { range, context }: CodeActionParams,
): CodeAction[] {
  const document = workspace.documents.get(file.path);
  if (!document || context?.only?.every((kind) => kind !== CodeActionKind.QuickFix && kind !== "")) return [];
  // Not every editor moves the cursor to the problem before it asks.
  const { start, end } = spanOf(file, {
    start: { ...range.start, character: 0 },
    end: { ...range.end, character: Infinity },
  });
  // An editor that names the diagnostics at the cursor gets the fixes for their codes.
  const codes = new Set(
    (context?.diagnostics ?? []).flatMap(({ source, code }) => (source === "wirewrap" && code) || []),
  );
  const problems = problemsOf(workspace, document)
    .filter(({ code }) => codes.size === 0 || codes.has(code))
    .filter(({ span }) => span.file.path === file.path && span.start <= end && start <= span.end);
  const published = problems.map((diagnostic) => publishedOf(workspace, abilities, diagnostic));
  const remedies = document.kind === "source" ? remedyFixes({ workspace, abilities, file }, published) : [];
  const edits = problems.flatMap((diagnostic) =>
    (diagnostic.fixes ?? []).map((fix, index) => ({
      title: fix.title,
      kind: CodeActionKind.QuickFix,
      isPreferred: index === 0,
      diagnostics: [publishedOf(workspace, abilities, diagnostic)],
      edit: workspaceEditOf(workspace, [fix]),
    })),
  );
  return [...remedies, ...edits];
}
