// A source for a program that has none, so that it has lines to stop at and to step through.
import type { Image } from "../core/image/image";
import type { History } from "../core/machine/history";
import type { Machine } from "../core/machine/machine";
import type { Program } from "../core/program/program";
import { assemble } from "../core/project/assemble";
import type { Catalog } from "../core/project/catalog";
import type { Launch } from "../core/project/launch";
import { reconstructSource } from "../core/project/reconstruction";
import { isError } from "../core/text/diagnostic";
import { folderOf } from "../core/text/paths";
import { SourceFile } from "../core/text/source-file";
import { DISASSEMBLY_SUFFIX } from "./client";

const MOST_UNITS = 2 ** 15;
/** Of the instructions before a stop, this many are looked at. */
const MOST_REPLAYED = 20_000;

export class Reconstruction {
  private readonly executed = new Set<number>();
  private readonly image: Image | undefined;
  private learntUntil = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly launch: Launch,
    private readonly path: string,
    start: number,
  ) {
    const { name } = launch.cpu.codeMemory;
    const code = launch.images.at(-1)?.get(name);
    const isSmall = code && code.segments.reduce((sum, { units }) => sum + units.length, 0) <= MOST_UNITS;
    this.image = isSmall ? new Map([[name, code]]) : undefined;
    this.executed.add(start);
  }

  /** Nothing if the program is too large. */
  assemble(): Program | undefined {
    const { catalog, image, executed, path } = this;
    const { cpu, executable } = this.launch;
    if (!image) return undefined;
    const entries = [
      new SourceFile(
        path + DISASSEMBLY_SUFFIX,
        reconstructSource(catalog, cpu, image, { known: executable, executed }),
      ),
    ];
    const program = assemble(
      cpu,
      { entries, files: catalog.files, includeFolders: [], defines: new Map(), workingFolder: folderOf(path) },
      catalog.bundle.frontEnds,
    );
    return program.diagnostics.some(isError) ? undefined : program;
  }

  /** Looks at what has run since the last stop. Gives whether any of that is shown as data. */
  learn(machine: Machine, history: History, isData: (position: number) => boolean): boolean {
    const { executed } = this;
    const known = executed.size;
    const { step } = history;
    const note = (position: number): void =>
      void (!executed.has(position) && isData(position) && executed.add(position));
    for (let earlier = Math.max(this.learntUntil, history.start, step - MOST_REPLAYED); earlier < step; earlier++) {
      history.seek(earlier);
      note(machine.position);
    }
    history.seek(step);
    if (!machine.state.isHalted) note(machine.position);
    for (const { entry } of machine.state.calls?.list() ?? []) note(entry);
    this.learntUntil = Math.max(this.learntUntil, step);
    return executed.size > known;
  }
}
