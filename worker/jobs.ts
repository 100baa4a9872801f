// What the extension asks of the command line where there is one.
import { CodeMap } from "../core/debug/code-map";
import { chooseTests, reportOf } from "../core/debug/test-suite";
import { runTest } from "../core/debug/tests";
import { planBuild } from "../core/project/build-plan";
import { Catalog, readSource } from "../core/project/catalog";
import { pathsAround } from "../core/project/includers";
import { prepareLaunch } from "../core/project/launch";
import { Rejection } from "../core/project/rejection";
import { scaffold } from "../core/project/scaffold";
import { build } from "../core/project/target";
import type { Diagnostic } from "../core/text/diagnostic";
import { resolvePath, shortenPath } from "../core/text/paths";
import { type Style, formatDiagnostic, printable } from "../core/text/printed-diagnostic";
import type { Jobs, JobResult, Role } from "./messages";
import type { WorkerContext } from "./context";

type Table = { [Name in keyof Jobs]: (given: Jobs[Name][0]) => Promise<Jobs[Name][1]> | Jobs[Name][1] };

export async function runJob(
  { mirror, bundle }: WorkerContext,
  { job, given, shownFrom }: Extract<Role, { name: "job" }>,
): Promise<JobResult<unknown>> {
  const catalog = new Catalog(mirror, bundle);
  const style: Style = { displayPath: (path) => shortenPath(shownFrom, path), paint: (_, text) => text };
  const print = (diagnostics: readonly Diagnostic[]): string =>
    diagnostics.map((each) => formatDiagnostic(each, style)).join("");
  const jobs: Table = {
    async build({ program, ...choices }) {
      const built = await mirror.complete(() => build(catalog, [readSource(catalog, program)], choices));
      return { ...planBuild(catalog, built), warnings: print(built.warnings) };
    },
    async test({ program, names, ...choices }) {
      const launch = await mirror.complete(() => prepareLaunch(catalog, { ...choices, paths: [program] }));
      const map = new CodeMap(launch.cpu, launch.programs);
      return chooseTests(launch, names).map((test) => reportOf(runTest(launch, map, test)));
    },
    scaffold: ({ folder, id, model }) =>
      scaffold(catalog, id, model).map(({ name, content }) => ({ path: resolvePath(folder, name), content })),
    cpus: () => catalog.ids.map((id) => ({ id, name: catalog.find(id, "").name })),
    files: ({ folders }) => mirror.complete(() => folders.flatMap((folder) => pathsAround(mirror, folder, folder))),
  };
  try {
    return { result: await jobs[job](given as never) };
  } catch (error) {
    if (error instanceof Rejection) return { refusal: print(error.diagnostics) };
    return { refusal: printable(error instanceof Error ? error.message : String(error)) };
  }
}
