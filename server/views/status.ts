import type { Statement } from "../../core/program/program";
import { folderOf } from "../../core/text/paths";
import type { Span } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { cyclesText, namesOf, sizeText } from "../analysis/wording";
import { type Context, spanOf } from "../context";
import type { MemoryUse, ParamsOf, SectionUse, SelectionFacts, Status } from "../extensions";

/** Of a longer selection only the size is given. */
const MOST_COSTED = 5000;
const ENDLESS = 2 ** 32;

export function status({ workspace, file }: Context, { range }: ParamsOf<"wirewrap/status">): Status {
  const { root, target, analysis } = workspace.assemblyOf(file);
  const cpu = analysis?.cpu;
  return {
    cpu: cpu && { id: cpu.id, name: cpu.name, uri: workspace.documents.uriOf(cpu.files[0].path) },
    origin: target?.origin,
    commentMark: analysis?.program.language.commentMarks[0],
    program: root.path,
    workingFolder: target?.sources.workingFolder ?? folderOf(root.path),
    memories: analysis ? memoryUse(analysis) : [],
    sections: analysis ? sectionUse(analysis) : [],
    selection: analysis && range && selectionFacts(analysis, spanOf(file, range)),
  };
}

const bitsOf = (statements: readonly Statement[]): number =>
  statements.reduce((sum, { bitLength }) => sum + bitLength, 0);

function memoryUse({ program, code }: Analysis): MemoryUse[] {
  const bitsBySpace = new Map<string, number>();
  for (const { space, bitLength } of program.statements)
    bitsBySpace.set(space, (bitsBySpace.get(space) ?? 0) + bitLength);
  return [...bitsBySpace].map(([name, bits]) => {
    const unitBits = code.unitBitsOf(name);
    const used = Math.ceil(bits / unitBits);
    const { size = ENDLESS } = code.memoryOf(name) ?? {};
    if (size === ENDLESS) return { name, used, size: undefined, text: sizeText(used * unitBits, unitBits) };
    return { name, used, size, text: `${used} of ${sizeText(size * unitBits, unitBits)}` };
  });
}

function sectionUse({ program: { sections = [] }, code }: Analysis): SectionUse[] {
  return sections.map(({ name, space, address, size }) => {
    const unitBits = code.unitBitsOf(space);
    return {
      name,
      size,
      text: `${sizeText(size * unitBits, unitBits)} at ${space}[0x${code.address(space, address)}]`,
    };
  });
}

/** Of the statements that the selection overlaps. */
function selectionFacts({ sites, code }: Analysis, { file, start, end }: Span): SelectionFacts | undefined {
  const statements = sites
    .within(file.span(file.lineStart(file.positionAt(start).line), end))
    .filter(({ span, isInMacro }) => !isInMacro && start < span.end && span.start < end)
    .map(({ statement }) => statement);
  if (start === end || statements.length === 0) return undefined;
  const cost = statements.length <= MOST_COSTED ? code.costOf(statements) : undefined;
  const spaces = [...new Set(statements.map(({ space }) => space))];
  const sizeIn = (space: string): string =>
    sizeText(bitsOf(statements.filter((each) => each.space === space)), code.unitBitsOf(space));
  return {
    size: spaces.map((space) => sizeIn(space) + (spaces.length > 1 ? ` of ${space}` : "")).join(" + "),
    cycles: cost?.cycles && cyclesText(cost.cycles),
    reads: namesOf(cost?.reads ?? []),
    writes: namesOf(cost?.writes ?? []),
  };
}
