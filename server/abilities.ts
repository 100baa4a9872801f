import { type ClientCapabilities, MarkupKind } from "vscode-languageserver";
import type { InitializationOptions } from "./extensions";

/** What the client can take. Whatever it does not claim, it does not get. */
export interface Abilities {
  readonly hoverMarkup: MarkupKind;
  readonly completionMarkup: MarkupKind;
  readonly signatureMarkup: MarkupKind;
  readonly snippets: boolean;
  readonly labelDetails: boolean;
  readonly relatedPlaces: boolean;
  readonly diagnosticTags: boolean;
  readonly nestedSymbols: boolean;
  /** A client that lists the kinds it knows also copes with others. Any other knows only those of the first version. */
  readonly anyCompletionKind: boolean;
  readonly anyOutlineKind: boolean;
  readonly anySearchKind: boolean;
  readonly codeActions: boolean;
  readonly prepareRename: boolean;
  readonly configuration: boolean;
  readonly watchesConfiguration: boolean;
  readonly watchesFiles: boolean;
  readonly workspaceFolders: boolean;
  readonly refreshesTokens: boolean;
  readonly refreshesHints: boolean;
  readonly writesTexts: boolean;
}

const markupOf = (formats: readonly MarkupKind[] | undefined): MarkupKind => formats?.[0] ?? MarkupKind.PlainText;

export function abilitiesOf(
  { textDocument = {}, workspace = {} }: ClientCapabilities,
  options: InitializationOptions,
): Abilities {
  const completionItem = textDocument.completion?.completionItem;
  return {
    hoverMarkup: markupOf(textDocument.hover?.contentFormat),
    completionMarkup: markupOf(completionItem?.documentationFormat),
    signatureMarkup: markupOf(textDocument.signatureHelp?.signatureInformation?.documentationFormat),
    snippets: Boolean(completionItem?.snippetSupport),
    labelDetails: Boolean(completionItem?.labelDetailsSupport),
    relatedPlaces: Boolean(textDocument.publishDiagnostics?.relatedInformation),
    diagnosticTags: Boolean(textDocument.publishDiagnostics?.tagSupport),
    nestedSymbols: Boolean(textDocument.documentSymbol?.hierarchicalDocumentSymbolSupport),
    anyCompletionKind: Boolean(textDocument.completion?.completionItemKind?.valueSet),
    anyOutlineKind: Boolean(textDocument.documentSymbol?.symbolKind?.valueSet),
    anySearchKind: Boolean(workspace.symbol?.symbolKind?.valueSet),
    codeActions: Boolean(textDocument.codeAction?.codeActionLiteralSupport),
    prepareRename: Boolean(textDocument.rename?.prepareSupport),
    configuration: Boolean(workspace.configuration),
    watchesConfiguration: Boolean(workspace.didChangeConfiguration?.dynamicRegistration),
    watchesFiles: Boolean(workspace.didChangeWatchedFiles?.dynamicRegistration),
    workspaceFolders: Boolean(workspace.workspaceFolders),
    refreshesTokens: Boolean(workspace.semanticTokens?.refreshSupport),
    refreshesHints: Boolean(workspace.inlayHint?.refreshSupport),
    writesTexts: options.writesTexts === true,
  };
}
