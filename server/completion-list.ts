import { type CompletionItem, CompletionItemKind, type CompletionList, InsertTextFormat } from "vscode-languageserver";
import { folderOf, nameOf } from "../core/text/paths";
import type { Span } from "../core/text/source-file";
import { type At, type Context, offsetOf, rangeOf } from "./context";
import { type Block, markup } from "./markup";

export interface Offer {
  readonly label: string;
  readonly kind: CompletionItem["kind"];
  readonly detail?: string;
  /** Shown right behind the label. */
  readonly operands?: string;
  readonly snippet?: string;
  /** What it writes, if that is not its label. */
  readonly text?: string;
  readonly blocks?: readonly Block[];
  /** Lower ranks come first; within one, the order given stays. */
  readonly rank?: number;
}

/** A syntax such as `add {d}, {s}` as a snippet with a stop for each parameter. */
export function placeholders(syntax: string): string {
  let stops = 0;
  return syntax.replace(/\{(\w+)[^{}]*\}|[$}\\]/g, (all, name?: string) =>
    name ? `\${${++stops}:${name}}` : `\\${all}`,
  );
}

function firstVersionOf(kind: Offer["kind"]): Offer["kind"] {
  if (kind === undefined || kind <= CompletionItemKind.Reference) return kind;
  return kind === CompletionItemKind.Folder ? CompletionItemKind.File : CompletionItemKind.Value;
}

/** `typed` is what an offer replaces. */
export function completionList(
  { abilities }: Context,
  typed: Span,
  offers: readonly Offer[],
  isIncomplete = false,
): CompletionList {
  const range = rangeOf(typed);
  const items = offers.map(
    ({ label, kind, detail, operands, snippet, text = label, blocks, rank = 0 }, index): CompletionItem => {
      const isSnippet = abilities.snippets && snippet !== undefined;
      return {
        label,
        kind: abilities.anyCompletionKind ? kind : firstVersionOf(kind),
        detail,
        labelDetails: abilities.labelDetails && operands ? { detail: operands } : undefined,
        documentation: blocks?.some(Boolean) ? markup(abilities.completionMarkup, blocks) : undefined,
        sortText: `${rank}${String(index).padStart(5, "0")}`,
        insertTextFormat: isSnippet ? InsertTextFormat.Snippet : undefined,
        textEdit: { range, newText: isSnippet ? snippet : text },
      };
    },
  );
  return { isIncomplete, items };
}

/** The descriptions beside a file, and the bundled CPUs. */
export function cpuOffers({ workspace: { catalog, documents }, file }: Context): Offer[] {
  const own = documents.list(folderOf(file.path)).filter((name) => name.endsWith(".isa") && name !== nameOf(file.path));
  return [
    ...own.map((label) => ({ label, kind: CompletionItemKind.File })),
    ...catalog.ids.map((label) => ({ label, kind: CompletionItemKind.Module, detail: catalog.find(label, "").name })),
  ];
}

/** After `wirewrap: cpu=`, which must work before the file has a CPU. */
export function markerCompletion(context: Context, { position }: At): CompletionList | undefined {
  const { file } = context;
  const offset = offsetOf(file, position);
  const typed = /wirewrap:\s*cpu\s*=\s*([\w.-]*)$/i.exec(file.text.slice(file.lineStart(position.line), offset))?.[1];
  return typed === undefined
    ? undefined
    : completionList(context, file.span(offset - typed.length, offset), cpuOffers(context));
}
