// What the extension and a worker say to each other. The client shares this file, so it holds no code.
import type { TestReport } from "../core/debug/test-suite";
import type { BuildPlan, FileToWrite } from "../core/project/build-plan";
import type { Model } from "../core/project/scaffold";

/** A program, as the language server has found it. */
export interface ProgramChoice {
  readonly program: string;
  readonly workingFolder: string;
  /** The path of the CPU's description, if only the editor's setting names it. */
  readonly cpu: string | undefined;
}

export interface BundledCpu {
  readonly id: string;
  readonly name: string;
}

/** Work that ends: what each kind is given, and what comes of it. */
export interface Jobs {
  build: [ProgramChoice, BuildPlan & { readonly warnings: string }];
  test: [ProgramChoice & { readonly names: readonly string[] }, TestReport[]];
  scaffold: [{ readonly folder: string; readonly id: string; readonly model?: Model }, FileToWrite[]];
  cpus: [object, BundledCpu[]];
  /** The files in these folders, and in those below them. */
  files: [{ readonly folders: readonly string[] }, string[]];
}

export type Role =
  | { readonly name: "server" }
  | { readonly name: "adapter"; readonly workingFolder: string }
  | { readonly name: "job"; readonly job: keyof Jobs; readonly given: unknown; readonly shownFrom: string };

/** A job's only message. A refusal is text for a terminal. */
export type JobResult<Result> = { readonly result: Result } | { readonly refusal: string };

/** The bytes of a file, or the names in a folder. */
export interface Wanted {
  readonly path: string;
  readonly isFolder: boolean;
}

/** It has none of these if there is no such file or folder. */
export interface Fetched {
  readonly bytes?: Uint8Array;
  readonly names?: readonly string[];
  readonly refusal?: string;
}

export type ToWorker =
  | { readonly kind: "start"; readonly role: Role; readonly bundleFolder: string }
  | { readonly kind: "message"; readonly message: unknown }
  | { readonly kind: "fetched"; readonly fetched: readonly Fetched[] };

export type FromWorker =
  | { readonly kind: "message"; readonly message: unknown }
  /** The next is sent only after this one has been answered. */
  | { readonly kind: "fetch"; readonly wanted: readonly Wanted[] };
