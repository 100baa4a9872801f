import { LIMITS } from "../limits";
import { fail } from "../text/diagnostic";
import { counted } from "../text/numbers";
import { type SourceFile, type Span, lineOf } from "../text/source-file";
import type { Macro, Macros } from "./macros";
import { moved, substitute } from "./substitution";
import { type Token, placeOfToken } from "./tokens";

export const BUILT_IN_NAMES = ["__LINE__", "__FILE__", "__COUNTER__", "__ASSEMBLER__"];

/** A token takes far more time and memory than its characters, and a budget has to reflect that. */
const TOKEN_OVERHEAD = 12;

/** Gives the next line's tokens when a call runs over. With `ifOpening`, only if they start with `(`. */
export type MoreTokens = (ifOpening: boolean) => readonly Token[] | undefined;

/** Tokens still to be read, the next one last. A macro stands where its expansion ends. */
type Pending = (Token | Macro)[];

const isToken = (item: Token | Macro): item is Token => "kind" in item;

/** Replaces macros in tokens. Its methods fail with a `Problem`. */
export class Expander {
  /** What `#line` adds to the numbers of a file's lines. */
  readonly lineOffsets = new Map<SourceFile, number>();
  /** The characters that macros may still make. */
  budget: number = LIMITS.expandedCharacters;
  /** Counts the uses of names whose values depend on more than the macros. */
  builtInUses = 0;
  private readonly active = new Set<Macro>();
  private argumentDepth = 0;
  private counter = 0;

  constructor(private readonly macros: Macros) {}

  /** Gives `tokens` themselves if they hold no macro. In a condition, the operand of `defined` is left alone. */
  expandLine(tokens: readonly Token[], more?: MoreTokens, inCondition = false): readonly Token[] {
    // The limit has been reported; reading on without macros is the best that is left.
    if (this.budget < 0) return tokens;
    this.active.clear();
    this.argumentDepth = 0;
    return this.expand(tokens, more, inCondition);
  }

  private expand(tokens: readonly Token[], more?: MoreTokens, inCondition = false): readonly Token[] {
    const pending: Pending = tokens.toReversed();
    const result: Token[] = [];
    let changed = false;
    /** The white space before a call passes to the next token that comes out. */
    let space = "";
    for (let token; (token = this.next(pending));) {
      const isOperand = inCondition && awaitsLiteralName(result);
      if (token.kind === "name" && !isOperand && this.replace(token, pending, more)) {
        changed = true;
        space ||= token.space;
      } else {
        result.push(space ? moved(token, space, token.site) : token);
        space = "";
      }
    }
    return changed ? result : tokens;
  }

  private next(pending: Pending): Token | undefined {
    const token = this.peek(pending);
    pending.pop();
    const macro = token?.kind === "name" && this.active.size > 0 ? this.macros.get(token.text) : undefined;
    return token && macro && this.active.has(macro) ? { ...token, kind: "spent" } : token;
  }

  private peek(pending: Pending): Token | undefined {
    while (pending.length > 0) {
      const item = pending[pending.length - 1];
      if (isToken(item)) return item;
      this.active.delete(item);
      pending.pop();
    }
    return undefined;
  }

  /** If `name` starts a call, puts what it stands for in its place. */
  private replace(name: Token, pending: Pending, more: MoreTokens | undefined): boolean {
    const macro = this.macros.get(name.text);
    if (!macro) return BUILT_IN_NAMES.includes(name.text) && pending.push(this.builtIn(name)) > 0;
    if (macro.parameters && !this.peek(pending)) refill(pending, more?.(true));
    if (macro.parameters && this.peek(pending)?.text !== "(") return false;
    this.macros.mention(name);
    const place = placeOfToken(name);
    const [written, site] = macro.parameters ? this.readArguments(macro, place, pending, more) : [[], place];
    if (this.active.size + this.argumentDepth >= LIMITS.macroDepth) {
      fail(site, "limit", `macros are nested more than ${LIMITS.macroDepth} deep`);
    }
    this.charge(name, site);
    const expansions: (readonly Token[])[] = [];
    const tokens = substitute({
      macro,
      site,
      written,
      expanded: (position) => (expansions[position] ??= this.expandArgument(written[position] ?? [])),
      count: (token) => this.charge(token, site),
    });
    if (tokens.length > 0) tokens[0] = moved(tokens[0], "", tokens[0].site);
    this.active.add(macro);
    pending.push(macro);
    refill(pending, tokens);
    return true;
  }

  private expandArgument(tokens: readonly Token[]): readonly Token[] {
    this.argumentDepth++;
    const expanded = this.expand(tokens);
    this.argumentDepth--;
    return expanded;
  }

  /** Reads from `(` to `)`. Gives the arguments and the place of the whole call. */
  private readArguments(macro: Macro, name: Span, pending: Pending, more: MoreTokens | undefined): [Token[][], Span] {
    const wanted = macro.parameters?.size ?? 0;
    const written: Token[][] = [[]];
    this.next(pending);
    for (let depth = 0; ;) {
      while (!this.peek(pending)) {
        refill(
          pending,
          more?.(false) ?? fail(name, "unclosed", `the arguments of \`${macro.name}\` are never closed with \`)\``),
        );
      }
      const token = this.next(pending);
      if (!token || token.kind === "comment") continue;
      this.charge(token, name);
      if (token.text === ")" && depth === 0) {
        const site = name.file.span(name.start, Math.max(name.end, placeOfToken(token).end));
        return [checkedArguments(macro, written, site), site];
      }
      depth += Number(token.text === "(") - Number(token.text === ")");
      if (token.text === "," && depth === 0 && !(macro.variadic && written.length === wanted)) written.push([]);
      else written[written.length - 1].push(token);
    }
  }

  private builtIn(name: Token): Token {
    this.builtInUses++;
    const site = placeOfToken(name);
    const made = { space: "", spelling: name.spelling, verbatim: false, site };
    if (name.text === "__FILE__") return { kind: "quoted", text: JSON.stringify(site.file.path), ...made };
    if (name.text === "__ASSEMBLER__") return { kind: "number", text: "1", ...made };
    if (name.text === "__COUNTER__") return { kind: "number", text: String(this.counter++), ...made };
    return { kind: "number", text: String(lineOf(site) + 1 + (this.lineOffsets.get(site.file) ?? 0)), ...made };
  }

  private charge(token: Token, site: Span): void {
    this.budget -= token.text.length + TOKEN_OVERHEAD;
    if (this.budget < 0)
      fail(site, "limit", `macros expand to more than ${LIMITS.expandedCharacters / 2 ** 20} MiB of text`);
  }
}

/** In tokens. */
const LONGEST_PATH = 32;

/** Whether the next token of a condition is the operand of `defined`, or a part of `<name>` in `__has_include`. */
function awaitsLiteralName(before: readonly Token[]): boolean {
  if (before.at(before.at(-1)?.text === "(" ? -2 : -1)?.text === "defined") return true;
  const recent = before.slice(-LONGEST_PATH);
  const opening = recent.findLastIndex(({ text }) => text === "<" || text === ">");
  return recent[opening]?.text === "<" && recent[opening - 2]?.text === "__has_include";
}

function refill(pending: Pending, tokens: readonly Token[] = []): void {
  for (let index = tokens.length - 1; index >= 0; index--) pending.push(tokens[index]);
}

function checkedArguments(
  { name, parameters, variadic, definition }: Macro,
  written: Token[][],
  site: Span,
): Token[][] {
  const least = (parameters?.size ?? 0) - Number(variadic);
  if (least === 0 && written.length === 1 && written[0].length === 0) return [];
  if (variadic ? written.length >= least : written.length === least) return written;
  const notes = definition && [{ span: definition, message: `\`${name}\` is defined here` }];
  const takes = `${variadic ? "at least " : ""}${counted(least, "argument")}`;
  return fail(site, "argument-count", `\`${name}\` takes ${takes}, but is given ${written.length}`, { notes });
}
