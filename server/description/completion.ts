import { CompletionItemKind, type CompletionList } from "vscode-languageserver";
import type { Binding, Entity } from "../../core/isa/scope";
import { type Offer, completionList, cpuOffers } from "../completion-list";
import { type At, type DescriptionContext, offsetOf } from "../context";
import { describeEntity } from "./hover";
import { cursorContextAt, wordsIn } from "./cursor-context";
import { BUILT_INS, type Word, exampleOf, snippetOf } from "./words";

const PLAIN_TYPES = ["u4", "u8", "u16", "u32", "s8", "s16", "i8", "i16"];
const TYPE_KINDS: readonly Entity["kind"][] = ["register file", "number", "choice"];
/** What introduces a name inside a declaration: a parameter with a type, a local, a member, or a list of parameters. */
const LOCAL =
  /[{(,]\s*(\w+)\s*:|\b(?:let|var|for|register|flag|event|memory)\s+(\w+)|\b(?:function|table|type)\s+\w+\(([^)]*)\)/g;

const ofWords = (words: ReadonlyMap<string, Word>, kind: Offer["kind"], rank: number): Offer[] =>
  [...words].map(([label, word]) => ({
    label,
    kind,
    rank,
    detail: exampleOf(word).split("\n")[0],
    snippet: snippetOf(word),
    blocks: [word[1]],
  }));

function itemKindOf({ kind }: Entity): CompletionItemKind {
  if (kind === "function") return CompletionItemKind.Function;
  return TYPE_KINDS.includes(kind) ? CompletionItemKind.Class : CompletionItemKind.Variable;
}

const ofBindings = (bindings: Iterable<[string, Binding]>): Offer[] =>
  [...bindings].map(([label, { entity }]) => ({
    label,
    kind: itemKindOf(entity),
    blocks: describeEntity(label, entity),
    rank: 1,
  }));

const ofNames = (names: readonly string[], kind: Offer["kind"]): Offer[] =>
  [...new Set(names)].map((label) => ({ label, kind }));

export function completion(context: DescriptionContext, { position }: At): CompletionList {
  const { file } = context;
  const offset = offsetOf(file, position);
  const before = file.text.slice(file.lineStart(position.line), offset);
  const base = /\bextends\s*"([^"]*)$/.exec(before)?.[1];
  const typed = base ?? /\w*$/.exec(before.slice(-200))?.[0] ?? "";
  const offers =
    base === undefined
      ? offersAt(context, offset - typed.length, before.slice(0, before.length - typed.length))
      : cpuOffers(context);
  return completionList(context, file.span(offset - typed.length, offset), offers);
}

function offersAt(
  { description: { cpu }, workspace, file }: DescriptionContext,
  offset: number,
  before: string,
): Offer[] {
  if (before.replace(/"(?:\\.|[^"\\])*("|$)/g, "").includes("#")) return [];
  const cursorContext = cursorContextAt(file, offset);
  const { line, start } = cursorContext;
  const globals = [...cpu.scope.visible()];
  const isType = ([, { entity }]: [string, Binding]): boolean => TYPE_KINDS.includes(entity.kind);
  const plainTypes = ofNames(PLAIN_TYPES, CompletionItemKind.TypeParameter);
  const last = line.at(-1);
  if (last?.kind === "stray")
    return /\{\w+:\s*(list\()?$/.test(last.text) ? [...ofBindings(globals.filter(isType)), ...plainTypes] : [];

  const written = line.map(({ text }) => text).join(" ");
  if (/^device( \w+ :)?$/.test(written)) return ofNames(workspace.catalog.deviceTypes, CompletionItemKind.Module);
  if (/^(hidden )?(register|memory|counter|input|output|number|let|var)\b[^=]*:$/.test(written)) return plainTypes;
  if (last?.text === ".") {
    const owner = cpu.scope.own().get(line.at(-2)?.text ?? "")?.entity;
    if (owner?.kind === "memory") return plainTypes.filter(({ label }) => label.startsWith("u"));
    return owner?.kind === "device" ? ofBindings(owner.scope.own()) : [];
  }

  const locals = [...file.text.slice(start, offset).matchAll(LOCAL)].flatMap(
    ([, typed, named, list]) => typed ?? named ?? list.match(/(?<=^|,|var)\s*\w+/g) ?? [],
  );
  const names = [
    ...ofNames(
      locals.map((name) => name.trim()),
      CompletionItemKind.Field,
    ),
    ...ofBindings(globals.filter(([, { entity }]) => !["number", "choice", "device type"].includes(entity.kind))),
  ];
  if (line.length > 0 && written !== "hidden") return [...names, ...ofWords(BUILT_INS, CompletionItemKind.Function, 2)];
  const { words, takesNames } = wordsIn(cursorContext);
  const keywords = ofWords(words, CompletionItemKind.Keyword, 2);
  return takesNames ? [...names, ...keywords] : keywords;
}
