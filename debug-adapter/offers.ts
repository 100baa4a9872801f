// Where a program cannot start or go on, looks for a change to the project that would help, and offers it.
import { type Attempt, NoMeanings, Rejection } from "../core/project/rejection";
import { findRemedy } from "../core/project/remedies/find";
import { findFirmware, remedyLoading } from "../core/project/remedies/firmware";
import { type Remedy, textsAfter, titleOf } from "../core/project/remedies/remedy";
import { Search } from "../core/project/remedies/search";
import { isError } from "../core/text/diagnostic";
import { isMemoryFile } from "../core/project/memory-files";
import { folderOf } from "../core/text/paths";
import { type Debuggee, type AdapterHost, workspaceOf } from "./debuggee";
import type { LaunchArguments, Obstacle, Offer } from "./extensions";

const searchFor = (host: AdapterHost, given: LaunchArguments, { paths, choices }: Attempt): Search =>
  new Search(host.catalog, paths, choices, workspaceOf(host, given) ?? folderOf(paths[0]));

const offerOf = ({ catalog }: AdapterHost, remedy: Remedy): Offer => ({
  title: titleOf(remedy),
  steps: remedy.steps.map(({ title, advice }) => ({ title, advice })),
  files: textsAfter(catalog.files, remedy),
});

/** What the client can tell of a launch that has failed with this error. */
export function obstacleOf(host: AdapterHost, given: LaunchArguments, error: unknown): Obstacle {
  const attempt = error instanceof Rejection || error instanceof NoMeanings ? error.attempt : undefined;
  const remedy = attempt && findRemedy(searchFor(host, given, attempt), true);
  const first = error instanceof Rejection ? error.diagnostics.find(isError) : undefined;
  const lacksRules = remedy?.steps[0].answers.code === "missing-rules";
  const message = first?.message ?? (error instanceof Error ? error.message : String(error));
  return {
    message: lacksRules ? "this source does not include its rules" : message,
    code: first?.code,
    place: first && { path: first.span.file.path, ...first.span.file.positionAt(first.span.start) },
    offer: remedy && offerOf(host, remedy),
  };
}

export function firmwareOffer({ host, given, launch, arrival, emptyReset }: Debuggee): Offer | undefined {
  const empty = arrival?.isJump ? arrival : emptyReset;
  if (!empty) return undefined;
  const { memory, address } = empty;
  const remedy = findFirmware(searchFor(host, given, launch.attempt), launch.cpu, launch.programs, memory, address);
  return remedy && offerOf(host, remedy);
}

/** For a file that the user has chosen. */
export function offerToLoad({ host, given, launch }: Debuggee, path: string): Offer {
  const search = searchFor(host, given, launch.attempt);
  const isSource = !isMemoryFile(host.catalog.files, path);
  const trial = isSource ? search.try([], [path], { ...search.choices, cpu: launch.cpu.files[0].path }) : undefined;
  return offerOf(host, remedyLoading(search, launch.cpu, path, trial?.errors.length === 0 ? trial.program : undefined));
}
