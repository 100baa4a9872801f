import type { Range, SemanticTokens } from "vscode-languageserver";
import type { Description, NameOccurrence } from "../analysis/description";
import type { DescriptionContext } from "../context";
import { type Colour, TokenList } from "../token-list";

function colourOf({ cpu }: Description, { text, declaration, entity }: NameOccurrence): Colour {
  const isGlobal = cpu.scope.own().get(text)?.declaration === declaration;
  const isMember = entity && "name" in entity && entity.name.includes(".");
  if (!isGlobal && !isMember && entity?.kind !== "device type") return ["parameter"];
  if (entity?.kind === "function" || entity?.kind === "event") return ["function"];
  if (entity?.kind === "let") return ["variable", "readonly"];
  return entity?.kind === "register" || entity?.kind === "memory" || entity?.kind === "device"
    ? ["variable"]
    : ["type"];
}

/** Only names: the grammar colours the rest. */
export function semanticTokens(
  { description, file }: DescriptionContext,
  { range }: { range?: Range },
): SemanticTokens {
  const list = new TokenList();
  for (const mention of description.mentions.in(file)) {
    const { line, column } = file.positionAt(mention.span.start);
    const end = Math.min(mention.span.end, file.lineEnd(line)) - file.lineStart(line);
    if (!range || (range.start.line <= line && line <= range.end.line))
      list.add(line, column, end, colourOf(description, mention));
  }
  return list.finish();
}
