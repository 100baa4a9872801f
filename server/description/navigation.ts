import {
  type DocumentHighlight,
  DocumentHighlightKind,
  type DocumentLink,
  type Location,
  type Range,
  type ReferenceParams,
  type RenameParams,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { ofKind } from "../../core/isa/syntax/tree";
import { Catalog } from "../../core/project/catalog";
import { isError } from "../../core/text/diagnostic";
import { isInside, nameOf } from "../../core/text/paths";
import { type Span, placeOf, textOf, touches } from "../../core/text/source-file";
import { Description, type NameOccurrence } from "../analysis/description";
import { filesAfter } from "../analysis/edited-files";
import { distinct, keyOf } from "../analysis/span-index";
import { type At, type DescriptionContext, locationOf, offsetOf, rangeOf, refuse } from "../context";
import { workspaceEditOf } from "../edits";

const mentionAt = ({ description, file }: DescriptionContext, { position }: At): NameOccurrence | undefined =>
  description.mentions.at(file, offsetOf(file, position)).at(0);

const mentionsLike = (context: DescriptionContext, at: At): NameOccurrence[] =>
  [mentionAt(context, at) ?? []].flat().flatMap((mention) => context.description.mentionsLike(mention));

const isDeclaration = ({ span, declaration }: NameOccurrence): boolean => keyOf(span) === keyOf(declaration);

/** The name after `extends`, and the top of the file that it names. */
function baseOf({ description: { declarations, cpu } }: DescriptionContext): { name: Span; top: Span } | undefined {
  const name = ofKind(declarations, "cpu")[0]?.base?.span;
  const isMissing = cpu.diagnostics.some(({ span }) => name && keyOf(span) === keyOf(name));
  return name && !isMissing && cpu.files[1] ? { name, top: cpu.files[1].span(0, 0) } : undefined;
}

export function links(context: DescriptionContext): DocumentLink[] {
  const base = baseOf(context);
  return base ? [{ range: rangeOf(base.name), target: locationOf(context.workspace, base.top).uri }] : [];
}

export function definition(context: DescriptionContext, at: At): Location[] {
  const { workspace, description, file } = context;
  const offset = offsetOf(file, at.position);
  const base = baseOf(context);
  if (base && touches(base.name, file.path, offset)) return [locationOf(workspace, base.top)];
  return distinct(description.mentions.at(file, offset).map(({ declaration }) => declaration)).map((span) =>
    locationOf(workspace, span),
  );
}

export const references = (context: DescriptionContext, params: ReferenceParams): Location[] =>
  mentionsLike(context, params)
    .filter((mention) => params.context?.includeDeclaration || !isDeclaration(mention))
    .map(({ span }) => locationOf(context.workspace, span));

export const highlights = (context: DescriptionContext, at: At): DocumentHighlight[] =>
  mentionsLike(context, at)
    .filter(({ span }) => span.file.path === context.file.path)
    .map((each) => ({
      range: rangeOf(each.span),
      kind: isDeclaration(each) ? DocumentHighlightKind.Write : DocumentHighlightKind.Read,
    }));

export function prepareRename(context: DescriptionContext, at: At): Range {
  const mention = mentionAt(context, at) ?? refuse("Only names that a description declares can be renamed here.");
  for (const { text, span } of context.description.mentionsLike(mention)) {
    if (textOf(span) !== text) refuse(`\`${text}\` is part of the run \`${textOf(span)}\`; change that by hand.`);
    if (span.file.path !== context.file.path && isInside(context.workspace.catalog.bundle.folder, span.file.path))
      refuse(`\`${text}\` is also in ${nameOf(span.file.path)}, which comes with Wirewrap.`);
  }
  return rangeOf(mention.span);
}

/** The description is read again with the new name first, so a rename that would change its meaning is refused. */
export function rename(context: DescriptionContext, params: RenameParams): WorkspaceEdit {
  const { workspace, description, file } = context;
  prepareRename(context, params);
  const replacement = params.newName.trim();
  if (!/^[A-Za-z_]\w*$/.test(replacement)) refuse(`\`${replacement}\` is not a name.`);
  const mentions = mentionsLike(context, params);
  const rival =
    replacement === mentions[0].text ? undefined : description.cpu.scope.own().get(replacement)?.declaration;
  if (rival)
    refuse(`\`${replacement}\` is already in use: it is declared at ${placeOf(rival, nameOf(rival.file.path))}.`);

  const edits = mentions.map(({ span }) => ({ span, replacement }));
  const files = filesAfter(workspace.documents, edits);
  const after = new Description(new Catalog(files, workspace.catalog.bundle), files.readText(file.path) ?? file);
  const [known, found] = [description, after].map(({ diagnostics }) =>
    diagnostics.filter(isError).map(({ message }) => message),
  );
  if (found.length > known.length)
    refuse(`\`${replacement}\` cannot be used: ${found.find((each) => !known.includes(each)) ?? found[0]}`);
  if (bindingsOf(after) !== bindingsOf(description))
    refuse(`\`${replacement}\` is already in use where this name is needed.`);
  return workspaceEditOf(workspace, edits);
}

/** Which mentions mean the same thing, in a form that a rename must leave as it is. */
function bindingsOf({ cpu, mentions }: Description): string {
  const all = cpu.files.flatMap((file) => mentions.in(file));
  const firstIndex = new Map(all.map(({ declaration }, index) => [keyOf(declaration), index] as const).reverse());
  return all.map(({ declaration }) => firstIndex.get(keyOf(declaration))).join();
}
