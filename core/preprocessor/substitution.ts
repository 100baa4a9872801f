import type { Span } from "../text/source-file";
import { type Macro, OPTIONAL, endOfOptional } from "./macros";
import { type Token, joinTokens, kindOfWhole } from "./tokens";

export interface Call {
  readonly macro: Macro;
  readonly site: Span;
  /** As written. The one for `...` is missing if not even its comma is there. */
  readonly written: readonly (readonly Token[])[];
  expanded(position: number): readonly Token[];
  /** Told of every token that is made, so that it can refuse a runaway. */
  count(token: Token): void;
}

export const moved = ({ kind, text, spelling, verbatim }: Token, space: string, site: Span | undefined): Token => ({
  kind,
  text,
  space,
  spelling,
  verbatim,
  site,
});

function stringified(argument: readonly Token[], { space, spelling }: Token, site: Span): Token {
  const escaped = argument.map((token) =>
    token.kind === "quoted" ? { ...token, text: token.text.replace(/["\\]/g, "\\$&") } : token,
  );
  return { kind: "quoted", text: `"${joinTokens(escaped)}"`, space, spelling, verbatim: false, site };
}

/** In assembly, two tokens that do not make one simply stay side by side. */
function pasted(left: Token, right: Token, site: Span): Token[] {
  const text = left.text + right.text;
  const kind = kindOfWhole(text);
  if (!kind) return [left, moved(right, "", right.site)];
  return [{ kind, text, space: left.space, spelling: left.spelling, verbatim: false, site }];
}

/** A macro's body with its arguments put in, and `#` and `##` carried out. */
export function substitute(call: Call, body: readonly Token[] = call.macro.body): Token[] {
  const { macro, site, written, expanded, count } = call;
  const { parameters, variadic } = macro;
  const optional = (start: number): Token[] =>
    expanded((parameters?.size ?? 0) - 1).length === 0
      ? []
      : substitute(call, body.slice(start + 2, endOfOptional(body, start)));
  const positionOf = (token: Token | undefined): number | undefined =>
    token?.kind === "name" ? parameters?.get(token.text) : undefined;
  const result: Token[] = [];
  /** Where the operands of the present run of `##` start in `result`. */
  let runStart = 0;
  let space = "";
  for (let index = 0; index < body.length; index++) {
    const token = body[index];
    if (token.text === "##") continue;
    const isPasted = index > 0 && body[index - 1].text === "##";
    if (!isPasted) {
      runStart = result.length;
      space ||= token.space;
    }
    const position = positionOf(token);
    const quotedPosition = token.text === "#" ? positionOf(body[index + 1]) : undefined;
    let tokens: readonly Token[];
    if (variadic && token.text === OPTIONAL) {
      tokens = optional(index);
      index = endOfOptional(body, index);
    } else if (variadic && token.text === "#" && body[index + 1]?.text === OPTIONAL) {
      tokens = [stringified(optional(index + 1), token, site)];
      index = endOfOptional(body, index + 1);
    } else if (quotedPosition !== undefined) {
      tokens = [stringified(written[quotedPosition] ?? [], token, site)];
      index++;
    } else if (position === undefined) {
      tokens = [moved(token, token.space, site)];
    } else {
      tokens = isPasted || body[index + 1]?.text === "##" ? (written[position] ?? []) : expanded(position);
    }
    // GNU's `, ## __VA_ARGS__` drops the comma when nothing follows it.
    const isRest = variadic && position !== undefined && position + 1 === parameters?.size;
    if (isPasted && isRest && body[index - 2].text === "," && !written[position]) result.pop();
    tokens.forEach((each, at) => {
      const left = at === 0 && result.length > runStart ? result.pop() : undefined;
      if (left) result.push(...pasted(left, each, site));
      else result.push(at === 0 ? moved(each, space, each.site) : each);
      count(result[result.length - 1]);
      space = "";
    });
  }
  return result;
}
