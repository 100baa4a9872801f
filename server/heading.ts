import type { SymbolKind } from "vscode-languageserver";
import type { Span } from "../core/text/source-file";

/** An entry of a file's outline. */
export interface Heading {
  readonly name: string;
  readonly kind: SymbolKind;
  readonly detail: string | undefined;
  readonly selection: Span;
  readonly extent: Span;
  readonly children: readonly Heading[];
}
