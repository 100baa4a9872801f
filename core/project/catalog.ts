import type { FrontEnds } from "./assemble";
import type { Library } from "../isa/build/inheritance";
import { loadCpu } from "../isa/build/load";
import type { Cpu } from "../isa/model";
import type { NameListener } from "../isa/scope";
import type { Name } from "../isa/syntax/tree";
import { type Diagnostic, InputError, fail } from "../text/diagnostic";
import type { Files } from "../text/files";
import { extensionOf, folderOf, isInside, resolvePath, stemOf } from "../text/paths";
import type { SourceFile } from "../text/source-file";
import { didYouMean } from "../text/suggestion";
import { checkCpu } from "./check-cpu";

/** The CPUs that come with Wirewrap. The entry points hand this in, so `core` knows none of them. */
export interface Bundle {
  /** Holds `ID.isa` for each CPU, `devices/TYPE.isa` for each device type, and `dialects/NAME.isa`. */
  readonly folder: string;
  readonly frontEnds: FrontEnds;
}

export const isDescriptionPath = (name: string): boolean => extensionOf(name) === ".isa" || /[\\/]/.test(name);

const problemsInUse = new WeakMap<Cpu, readonly Diagnostic[]>();

/** Finds CPUs by id or path, and keeps each for as long as its files stay the same. */
export class Catalog {
  constructor(
    readonly files: Files,
    readonly bundle: Bundle,
    private readonly loaded = new Map<string, Cpu>(),
    private readonly problems = new WeakMap<Cpu, readonly Diagnostic[]>(),
  ) {}

  /** For files that are mostly the same, so that the CPUs need not be built again. */
  withFiles(files: Files): Catalog {
    return new Catalog(files, this.bundle, this.loaded, this.problems);
  }

  get ids(): string[] {
    return this.descriptionsIn(this.bundle.folder);
  }

  get deviceTypes(): string[] {
    return this.descriptionsIn(`${this.bundle.folder}/devices`);
  }

  /** `name` is an id, or a path from `folder`. Throws an `InputError` if there is no such file. */
  find(name: string, folder: string): Cpu {
    return this.load(this.findFile(name, folder));
  }

  load(file: SourceFile): Cpu {
    const known = this.loaded.get(file.path);
    const isCurrent = (each: SourceFile, index: number): boolean =>
      each === (index === 0 ? file : this.files.readText(each.path));
    if (known?.files.every(isCurrent) && !known.diagnostics.some(({ code }) => code === "missing-file")) return known;
    const cpu = this.loadAfresh(file);
    this.loaded.set(file.path, cpu);
    return cpu;
  }

  loadAfresh(file: SourceFile, listener?: NameListener): Cpu {
    const find = (name: Name, locate: (folder: string) => SourceFile): SourceFile => {
      try {
        return locate(folderOf(name.span.file.path));
      } catch (error) {
        if (error instanceof InputError) fail(name.span, "missing-file", error.message);
        throw error;
      }
    };
    const library: Library = {
      findCpu: (name) => find(name, (folder) => this.findFile(name.text, folder)),
      findDialect: (name) => find(name, (folder) => this.findDialect(name.text, folder)),
      findDeviceType: (name) => find(name, (folder) => this.findDeviceType(name.text, folder)),
    };
    return loadCpu(file, library, listener);
  }

  /** Everything that is wrong with a description. */
  check(cpu: Cpu): readonly Diagnostic[] {
    let found = this.problems.get(cpu);
    if (!found) this.problems.set(cpu, (found = checkCpu(cpu, this.bundle.frontEnds)));
    return found;
  }

  /** Like `check`, but takes the bundled descriptions on trust, which saves start-up time: the tests check those. */
  checkBeforeUse(cpu: Cpu): readonly Diagnostic[] {
    if (this.isBundled(cpu)) return cpu.diagnostics;
    if (!cpu.microcode) return this.check(cpu);
    // A program runs without the control ROM's images, so it does not wait for their check.
    let found = problemsInUse.get(cpu);
    if (!found) problemsInUse.set(cpu, (found = checkCpu(cpu, this.bundle.frontEnds, "for use")));
    return found;
  }

  isBundled(cpu: Cpu): boolean {
    return isInside(this.bundle.folder, cpu.files[0].path);
  }

  /** What `find` takes for it: a bundled CPU's id, or else the path of its description. */
  nameOf(cpu: Cpu): string {
    return this.isBundled(cpu) ? cpu.id : cpu.files[0].path;
  }

  private findFile(name: string, folder: string): SourceFile {
    if (isDescriptionPath(name))
      return this.files.readText(resolvePath(folder, name)) ?? refuse(`cannot find \`${name}\``);
    const file = this.files.readText(`${this.bundle.folder}/${name.toLowerCase()}.isa`);
    return (
      file ??
      refuse(
        `unknown CPU \`${name}\`${didYouMean(name, this.ids) || `; give the path of a .isa file, or one of ${this.ids.join(", ")}`}`,
      )
    );
  }

  private findDeviceType(name: string, folder: string): SourceFile {
    const file =
      this.files.readText(`${folder}/devices/${name}.isa`) ??
      this.files.readText(`${this.bundle.folder}/devices/${name}.isa`);
    const { deviceTypes } = file ? { deviceTypes: [] } : this;
    return (
      file ??
      refuse(
        `cannot find the device type \`${name}\`${didYouMean(name, deviceTypes) || `; the bundled ones are ${deviceTypes.join(", ")}`}`,
      )
    );
  }

  private findDialect(name: string, folder: string): SourceFile {
    if (isDescriptionPath(name)) return this.findFile(name, folder);
    const home = `${this.bundle.folder}/dialects`;
    const file = this.files.readText(`${home}/${name}.isa`);
    return (
      file ??
      refuse(
        `unknown dialect \`${name}\`; give the path of a .isa file, or one of ${this.descriptionsIn(home).join(", ")}`,
      )
    );
  }

  private descriptionsIn(folder: string): string[] {
    return this.files
      .list(folder)
      .filter((name) => extensionOf(name) === ".isa")
      .map(stemOf)
      .sort();
  }
}

export const readSource = ({ files }: Catalog, path: string): SourceFile =>
  files.readText(path) ?? refuse(`cannot find ${path}`);

function refuse(message: string): never {
  throw new InputError(message);
}
