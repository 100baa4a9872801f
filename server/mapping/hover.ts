import type { Hover } from "vscode-languageserver";
import { counted } from "../../core/text/numbers";
import { signalsNamed } from "../../core/waveform/signal-names";
import { type At, type Context, rangeOf } from "../context";
import { facts, markup } from "../markup";
import { headerOf } from "./subject";

/** A statement's first word, which is no signal; a comment; or a name, which is in the first group if it is quoted. */
const WORDS = /(?:^|;)\s*\w+|#.*|"([^"]*)"|([A-Za-z_]\w*(?:(?:\[\d+\])*\.\w+)*)/g;

/** Says which of a waveform's signals a name means. */
export function hover({ workspace, abilities, file }: Context, { position }: At): Hover | undefined {
  const { line, character } = position;
  const words = [...file.lineText(line).matchAll(WORDS)];
  const word = words.find(({ index, 0: text }) => index <= character && character <= index + text.length);
  const name = word?.[1] ?? word?.[2];
  const header = headerOf(workspace, file);
  const signal = name && header && signalsNamed(header, name).at(0);
  if (!word || !signal) return undefined;
  const start = file.lineStart(line) + word.index;
  return {
    contents: markup(abilities.hoverMarkup, [facts(`\`${signal.path}\``, counted(signal.width, "bit"))]),
    range: rangeOf(file.span(start, start + word[0].length)),
  };
}
