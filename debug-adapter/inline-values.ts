// The values that the editor writes behind the lines near the current one.
import { spanAtLevel } from "../core/debug/code-map";
import { InputError } from "../core/text/diagnostic";
import { lineOf } from "../core/text/source-file";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";
import type { InlineValue } from "./extensions";
import { stackFrames } from "./stack-frames";
import type { Variables } from "./variables";

/** From the current line, nearest first, since each value is shown once. */
const DISTANCES = [0, -1, 1, -2, 2, -3, -4, -5, -6, -7, -8];

/** The words of a line's instructions, without its label, its first mnemonic and its comment. */
function operandsOn({ map }: Debuggee, path: string, line: number): string[] {
  const found = map.sitesFrom(path, line);
  const site = found?.line === line ? found.sites[0] : undefined;
  const statement = site && map.statementAt(site);
  if (!statement) return [];
  const { file, start } = spanAtLevel(statement, site.level);
  const text = file
    .lineText(line)
    .slice(file.positionAt(start).column)
    .replace(/"[^"]*"|'[^']*'/g, "");
  const marks = [...(map.programs.find(({ files }) => files.includes(file))?.language.commentMarks ?? []), "//"];
  const code = marks.reduce((rest, mark) => rest.split(mark)[0], text);
  return code.replace(/^[\w.]+/, "").match(/(?<![\w$])[A-Za-z_.][\w$.]*/g) ?? [];
}

function valuesNear(debuggee: Debuggee, variables: Variables, path: string, current: number): InlineValue[] {
  const { vocabulary, labels } = debuggee;
  const watchParser = debuggee.watchParserAt();
  const parent = debuggee.labelAt(debuggee.location);
  const valueOf = (word: string): string | undefined => {
    const symbol = vocabulary.findSymbol(word, parent);
    const stretch = symbol && labels.get(symbol);
    if (stretch) return stretch.count > 0 ? variables.stretch(word, stretch).value : undefined;
    try {
      // A `#define` of a register is that register.
      const { register } = watchParser.watch(word);
      return register && variables.register(register).value;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const shown = new Map<string, InlineValue | undefined>();
  for (const line of DISTANCES.map((distance) => current + distance)) {
    for (const name of operandsOn(debuggee, path, line)) {
      if (shown.has(name)) continue;
      const value = valueOf(name);
      shown.set(name, value === undefined ? undefined : { line, name, value });
    }
  }
  return [...shown.values()].filter((each) => each !== undefined);
}

/** For the frame that the client shows at this line, from 0. Lines are those of the file as it is now. */
export function inlineValues(
  debuggee: Debuggee,
  client: Client,
  variables: Variables,
  path: string,
  line: number,
): InlineValue[] {
  const file = debuggee.files.find((each) => each.path === path);
  if (!file) return [];
  const frames = stackFrames(debuggee, client);
  const index = frames.findIndex(
    ({ span }) => span?.file === file && client.edits.lineNow(file, lineOf(span)) === line,
  );
  const { span, inner } = frames[index] ?? {};
  if (inner) {
    const text = file.lineText(lineOf(inner.span));
    const named = variables.locals(index + 1).filter(({ name }) => new RegExp(`\\b${name}\\b`).test(text));
    return named.map(({ name, value }) => ({ line, name, value }));
  }
  if (!span && client.edits.hasChanged(file)) return [];
  return debuggee
    .view(() => valuesNear(debuggee, variables, path, span ? lineOf(span) : line))
    .flatMap((value) => {
      const now = client.edits.lineNow(file, value.line);
      return now === undefined ? [] : { ...value, line: now };
    });
}
