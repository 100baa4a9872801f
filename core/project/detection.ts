import { holdsRules } from "../customasm/detection";
import { type Fit, measureFit, needsRelative } from "../assembler/editor/fitting";
import { RULES_LANGUAGE, filesReached } from "../customasm/own-rules";
import { Grammar } from "../assembler/parse/grammar";
import { blockCommentsOf, withoutComments } from "../assembler/read/block-comments";
import { ElfFile, isElf } from "../elf/elf-file";
import { linesOf } from "../program/line";
import type { Sources } from "../program/sources";
import type { Cpu } from "../isa/model";
import { extensionOf } from "../text/paths";
import { SourceFile } from "../text/source-file";
import type { Catalog } from "./catalog";

/** How much of a program is looked at. Lines that are empty or look like comments are free. */
const MOST_LINES = 400;
const MOST_CHARACTERS = 200_000;

/** A source may have one mistake for this many statements that are right. */
const RIGHT_PER_MISTAKE = 3;
/** How much less a mistake counts if an included file could explain it. */
const EXCUSE = 0.8;

/** What the first lines of a program's files say about the bundled CPUs, which are named by their ids. */
interface Fits {
  readonly heads: readonly SourceFile[];
  /** Those that have a file's ending to themselves. */
  readonly owners: readonly string[];
  readonly credible: readonly { readonly id: string; readonly score: number }[];
}

/** By the lineage of a program's first file. Most edits are in another file, or further down. */
const lastFits = new WeakMap<object, Fits>();

function fitsOf(catalog: Catalog, heads: readonly SourceFile[], lineage: object): Fits {
  const last = lastFits.get(lineage);
  const isSame = ({ path, text }: SourceFile, index: number): boolean =>
    path === heads[index].path && text === heads[index].text;
  if (last?.heads.length === heads.length && last.heads.every(isSame)) return last;
  const cpus = catalog.ids.map((id) => ({ id, cpu: catalog.find(id, "") }));
  const owners = cpus
    .filter(({ cpu }) => heads.some(({ path }) => cpu.dialect.extensions.includes(extensionOf(path))))
    .map(({ id }) => id);
  const credible = (owners.length > 0 ? [] : cpus).flatMap(({ id, cpu }) => {
    const fit = measureFit(cpu, linesFor(catalog, cpu, heads));
    return isCredible(fit) ? { id, score: scoreOf(fit) } : [];
  });
  const fits = { heads, owners, credible };
  lastFits.set(lineage, fits);
  return fits;
}

/** The bundled CPUs that a text fits equally well, the likeliest first. Empty if it fits none. */
export function detectCpus(catalog: Catalog, files: readonly SourceFile[]): Cpu[] {
  const heads = files.map(headOf);
  const { owners, credible } = fitsOf(catalog, heads, files[0]?.lineage ?? {});
  if (owners.length > 0) return owners.map((id) => catalog.find(id, ""));
  const scored = credible
    .map(({ id, score }) => ({ cpu: catalog.find(id, ""), score }))
    .filter(({ cpu }) => !files.some(({ text }) => needsRelative(cpu, text)));
  const best = Math.max(...scored.map(({ score }) => score));
  const equals = scored.filter(({ score }) => score === best).map(({ cpu }) => cpu);
  // The id of an old revision or of a board is that of the plain, current CPU with something behind it.
  const isVariant = ({ id }: Cpu): boolean => equals.some((other) => id.startsWith(`${other.id}-`));
  const rankOf = (cpu: Cpu): number => (cpu.dialect.yieldsInDetection ? 2 : Number(isVariant(cpu)));
  return equals.sort((a, b) => rankOf(a) - rankOf(b));
}

/**
 * The CPUs for a program that brings its own rules. Those alone serve, unless it also needs the C preprocessor: then
 * it is for a CPU whose dialect has both.
 */
export function detectCpusForRules(catalog: Catalog, sources: Sources): Cpu[] {
  const plain = catalog.find(RULES_LANGUAGE, "");
  const files = [...filesReached(sources)];
  if (!files.some(({ text }) => /^[ \t]*#(define|ifdef|ifndef)\b/m.test(text))) return [plain];
  const code = files.filter((file) => !holdsRules(file));
  const scored = catalog.ids
    .map((id) => catalog.find(id, ""))
    .filter(({ dialect }) => dialect.preprocessor && dialect.language?.text === RULES_LANGUAGE)
    .map((cpu) => ({ cpu, score: scoreOf(measureFit(cpu, linesFor(catalog, cpu, code.map(headOf)))) }));
  return [...scored.sort((a, b) => b.score - a.score).map(({ cpu }) => cpu), plain];
}

const scoreOf = ({ instructions, doubtful, misfits }: Fit): number => instructions + doubtful / 2 - 2 * misfits;

function isCredible({ instructions, directives, doubtful, misfits, excused }: Fit): boolean {
  const right = instructions + directives;
  const wrong = misfits - EXCUSE * excused;
  return right > 0 && right >= doubtful / RIGHT_PER_MISTAKE && right + doubtful / 2 >= RIGHT_PER_MISTAKE * wrong;
}

function headOf(file: SourceFile): SourceFile {
  let line = 0;
  for (let counted = 0; line < file.lineCount - 1 && counted < MOST_LINES; line++)
    if (/^\s*[^\s;!#/]/.test(file.lineText(line))) counted++;
  const end = Math.min(file.lineEnd(line), MOST_CHARACTERS);
  return end < file.text.length ? new SourceFile(file.path, file.text.slice(0, end)) : file;
}

/** A CPU's own front end decides what its lines are. It is kept from the files that they import. */
function linesFor({ bundle }: Catalog, cpu: Cpu, entries: readonly SourceFile[]): string[] {
  const frontEnd = bundle.frontEnds.get(cpu.dialect.preprocessor?.text ?? "");
  const { lexicon } = Grammar.of(cpu);
  if (!frontEnd)
    return entries
      .flatMap((file) => withoutComments(linesOf(file), blockCommentsOf(file, lexicon)))
      .map(({ text }) => text);
  const files = { readText: () => undefined, readBytes: () => undefined, list: () => [] };
  const { lines } = frontEnd({ entries, files, includeFolders: [], defines: new Map(), workingFolder: "/" }, cpu);
  return lines.map(({ text }) => text);
}

/** The bundled CPU that a memory file is for: by its ending, or the largest of those with its ELF machine. */
export function detectCpuForMemoryFile(catalog: Catalog, path: string): Cpu | undefined {
  const bytes = catalog.files.readBytes(path);
  const machine = bytes && isElf(bytes) ? new ElfFile(bytes).machine : undefined;
  const owns = ({ dialect }: Cpu): boolean =>
    machine === undefined ? dialect.extensions.includes(extensionOf(path)) : dialect.elfMachine === machine;
  const owners = catalog.ids.map((id) => catalog.find(id, "")).filter(owns);
  return owners.sort((a, b) => b.instructions.length - a.instructions.length).at(0);
}
