// The outline of a file, and the search through all of them.
import {
  type DocumentSymbol,
  type SymbolInformation,
  SymbolKind,
  type WorkspaceSymbolParams,
} from "vscode-languageserver";
import { keyOf } from "./analysis/span-index";
import { type Context, locationOf, rangeOf } from "./context";
import { declarationHeadings } from "./description/outline";
import type { Heading } from "./heading";
import { headings } from "./source/outline";
import type { Workspace } from "./workspace/workspace";

const MOST_FOUND = 500;

const inFirstVersion = (heading: Heading): Heading => ({
  ...heading,
  kind: heading.kind <= SymbolKind.Array ? heading.kind : SymbolKind.Field,
  children: heading.children.map(inFirstVersion),
});

const nested = ({ name, kind, detail, selection, extent, children }: Heading): DocumentSymbol => ({
  name,
  kind,
  detail,
  selectionRange: rangeOf(selection),
  range: rangeOf(extent),
  children: children.map(nested),
});

type Listed = Heading & { readonly containerName: string | undefined };

const flat = (all: readonly Heading[], containerName?: string): Listed[] =>
  all.flatMap((heading) => [{ ...heading, containerName }, ...flat(heading.children, heading.name)]);

const informationOf = (workspace: Workspace, { name, kind, selection, containerName }: Listed): SymbolInformation => ({
  name,
  kind,
  containerName,
  location: locationOf(workspace, selection),
});

export function outline(
  { workspace, abilities }: Context,
  all: readonly Heading[],
): DocumentSymbol[] | SymbolInformation[] {
  const known = abilities.anyOutlineKind ? all : all.map(inFirstVersion);
  return abilities.nestedSymbols ? known.map(nested) : flat(known).map((each) => informationOf(workspace, each));
}

/** The query's letters must come in order. Names that hold it whole come first. */
export function workspaceSymbols(
  { workspace, abilities }: Omit<Context, "file">,
  { query }: WorkspaceSymbolParams,
): SymbolInformation[] {
  const wanted = query.toLowerCase();
  const matches = ({ name }: Heading): boolean => {
    let at = 0;
    for (const letter of name.toLowerCase()) if (wanted.startsWith(letter, at)) at += letter.length;
    return at === wanted.length;
  };
  const found = new Map<string, Listed>();
  const add = (all: readonly Heading[]): void => {
    const known = abilities.anySearchKind ? all : all.map(inFirstVersion);
    for (const each of flat(known).filter(matches)) found.set(`${each.name} ${keyOf(each.selection)}`, each);
  };
  for (const file of workspace.allDescriptions()) add(declarationHeadings(file));
  for (const analysis of workspace.allAnalyses())
    for (const file of analysis.program.files) add(headings(analysis, file));
  const isLoose = ({ name }: Heading): number => Number(!name.toLowerCase().includes(wanted));
  return [...found.values()]
    .sort((a, b) => isLoose(a) - isLoose(b))
    .slice(0, MOST_FOUND)
    .map((each) => informationOf(workspace, each));
}
