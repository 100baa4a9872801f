import { RULES_LANGUAGE } from "../../customasm/own-rules";
import type { Program } from "../../program/program";
import { type Diagnostic, InputError, isError } from "../../text/diagnostic";
import { folderOf, isInside, relativePath, resolvePath } from "../../text/paths";
import { assemble } from "../assemble";
import type { Catalog } from "../catalog";
import { pathsAround, readIfPossible } from "../includers";
import { PROJECT_FILE_NAME, findProjectFile } from "../project-file";
import { type Choices, type Target, resolveTarget } from "../target";
import { type Remedy, type Step, filesAfter } from "./remedy";

/** What comes of assembling a program. If it fits no CPU, it is read as customasm, which at least finds its includes. */
export interface Trial {
  readonly catalog: Catalog;
  readonly target: Target;
  readonly program: Program;
  readonly errors: readonly Diagnostic[];
}

/** Looks through a workspace for what a program lacks, and tries each find out on files that exist only here. */
export class Search {
  private found: readonly string[] | undefined;
  readonly projectPath: string;

  /** `top` is the workspace's folder. */
  constructor(
    readonly catalog: Catalog,
    readonly paths: readonly string[],
    readonly choices: Choices,
    readonly top: string,
  ) {
    // A new project file goes beside the program, so that it holds for as few others as can be.
    const folder = folderOf(this.main);
    this.projectPath = findProjectFile(catalog.files, folder)?.file.path ?? resolvePath(folder, PROJECT_FILE_NAME);
  }

  get main(): string {
    return this.paths[this.paths.length - 1];
  }

  /** All files of the workspace, the nearest first. */
  get workspace(): readonly string[] {
    const boundary = isInside(this.top, this.main) ? this.top : undefined;
    return (this.found ??= pathsAround(this.catalog.files, folderOf(this.main), boundary));
  }

  /** As messages name a file: from the working folder of the command line, or else from the workspace's. */
  shown(path: string): string {
    return relativePath(this.choices.workingFolder ?? this.top, path);
  }

  remedyOf(steps: readonly Step[]): Remedy {
    return { projectPath: this.projectPath, steps };
  }

  /** Assembles the program as it would be after the steps. Nothing if it cannot even be read. */
  try(steps: readonly Step[], paths = this.paths, choices = this.choices): Trial | undefined {
    const catalog = this.catalog.withFiles(filesAfter(this.catalog.files, this.remedyOf(steps)));
    const entries = paths.flatMap((path) => readIfPossible(catalog.files, path) ?? []);
    if (entries.length < paths.length) return undefined;
    try {
      const target = resolveTarget(catalog, entries, choices);
      const program = assemble(
        target.cpu ?? catalog.find(RULES_LANGUAGE, ""),
        target.sources,
        catalog.bundle.frontEnds,
      );
      return { catalog, target, program, errors: [...target.diagnostics, ...program.diagnostics].filter(isError) };
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}
