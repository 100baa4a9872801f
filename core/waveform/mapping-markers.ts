// The comments at the top of a mapping, which tell an editor the CPU and the waveform that it is for.
import { isAbsolute, relativePath } from "../text/paths";
import type { SourceFile, Span } from "../text/source-file";

export const MAPPING_EXTENSION = ".signals";
export const isWaveformName = (name: string): boolean => /\.vcd(\.gz)?$/i.test(name);

/** A comment such as `# wirewrap: waveform=run.vcd`. */
export function findWaveformMarker(file: SourceFile): { text: string; span: Span } | undefined {
  const [start, end] =
    /^[ \t]*#[ \t]*wirewrap:[ \t]*waveform[ \t]*=[ \t]*(.*\S)/dim.exec(file.text)?.indices?.[1] ?? [];
  if (start === undefined || end === undefined) return undefined;
  return { text: file.text.slice(start, end).replace(/^"(.*)"$/, "$1"), span: file.span(start, end) };
}

/** A draft as it is saved in `folder`. `cpu` is what `Catalog.nameOf` gives. */
export function withMarkers(draft: string, folder: string, cpu: string, waveform: string): string {
  const name = isAbsolute(cpu) ? relativePath(folder, cpu) : cpu;
  return `# wirewrap: cpu=${name}\n# wirewrap: waveform=${relativePath(folder, waveform)}\n${draft}`;
}
