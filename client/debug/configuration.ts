import * as vscode from "vscode";
import { extensionOf, folderOf, isAbsolute, isInside, nameOf } from "../../core/text/paths";
import { DEBUG_TYPE } from "../../debug-adapter/extensions";
import { pathOfName, pathOfUri } from "../../protocol/uris";
import type { Host } from "../hosts/host";
import { statOf } from "../hosts/workspace-files";
import type { LanguageServer } from "../language-server";
import { ASSEMBLY, DESCRIPTION } from "../languages";
import { launchNameOf, pathOf, uriOf } from "../places";
import { findEditor } from "../subject";
import { COMPILED_LANGUAGES, chooseExecutableFor } from "./executables";
import { onEvent } from "./protocol";

/** The key under which the workspace remembers, for each description, the launch that last used it. */
const LAST_LAUNCHES = "lastLaunches";
const MOST_SOURCES_ASKED = 50;

type Launches = Record<string, vscode.DebugConfiguration | undefined>;

/** A session's configuration, without what the editor has added for that session alone. */
export const reusable = (configuration: vscode.DebugConfiguration): vscode.DebugConfiguration =>
  Object.fromEntries(
    Object.entries(configuration).filter(([key]) => !key.startsWith("__")),
  ) as vscode.DebugConfiguration;

/** Lets F5 work without a `launch.json`, in a source or a description, and tells the adapter what only the editor knows. */
export class ConfigurationProvider implements vscode.DebugConfigurationProvider, vscode.Disposable {
  private readonly subscription = onEvent("wirewrap/launched", ({ configuration }, { descriptions }) => {
    if (configuration.test) return;
    const launches = { ...this.lastLaunches };
    for (const path of descriptions) launches[path] = reusable(configuration);
    void this.state.update(LAST_LAUNCHES, launches);
  });

  constructor(
    private readonly state: vscode.Memento,
    private readonly host: Host,
    private readonly server: LanguageServer,
  ) {}

  async resolveDebugConfiguration(
    folder: vscode.WorkspaceFolder | undefined,
    given: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    const active = vscode.window.activeTextEditor?.document;
    if (!given.program && active && COMPILED_LANGUAGES.includes(active.languageId)) {
      const executable = await chooseExecutableFor(this.host, active.uri);
      const launch = executable && { ...given, program: launchNameOf(executable), name: nameOf(executable.path) };
      return launch && this.resolveDebugConfiguration(folder, launch);
    }
    const document = given.program ? undefined : (await findEditor(ASSEMBLY, DESCRIPTION))?.document;
    if (!given.program && (!document || document.isUntitled)) {
      void vscode.window.showInformationMessage(
        document ? "Save this program to debug it." : "Open an assembly source to debug it.",
      );
      return undefined;
    }
    const scope = document?.uri ?? folder?.uri;
    const home = folder ?? (scope && vscode.workspace.getWorkspaceFolder(scope));
    return {
      program: document && launchNameOf(document.uri),
      cwd: home && launchNameOf(home.uri),
      defaultCpu: vscode.workspace.getConfiguration("wirewrap", scope).get<string>("cpu") || undefined,
      console: "terminal",
      stopOnExit: !given.noDebug,
      // The Debug Console would cover the program's own.
      internalConsoleOptions: "neverOpen",
      ...given,
      isExtension: true,
      type: DEBUG_TYPE,
      request: given.request || "launch",
      name: given.name || (document ? nameOf(document.uri.path) : "Wirewrap"),
    };
  }

  /** Only now is it known what `${file}` is. */
  async resolveDebugConfigurationWithSubstitutedVariables(
    _: vscode.WorkspaceFolder | undefined,
    given: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    if (typeof given.program !== "string" || extensionOf(given.program) !== ".isa") return given;
    const description = pathOfName(given.program);
    const last = this.lastLaunches[description];
    if (last && (await this.stillExists(last)))
      return { ...last, ...given, program: last.program, cpu: last.cpu, name: last.name };
    const program = await this.chooseProgramFor(description);
    return program && { ...given, program: launchNameOf(program), name: nameOf(program.path) };
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private get lastLaunches(): Launches {
    return this.state.get<Launches>(LAST_LAUNCHES) ?? {};
  }

  private async stillExists({ program }: vscode.DebugConfiguration): Promise<boolean> {
    const path = pathOfName(String([program].flat()[0]));
    return !isAbsolute(path) || (await statOf(path)) !== undefined;
  }

  /** The source that is open, if it is for this CPU; or else one of those in the workspace that are. */
  private async chooseProgramFor(description: string): Promise<vscode.Uri | undefined> {
    const programUsing = async (uri: vscode.Uri): Promise<string | undefined> => {
      const status = await this.server.ask("wirewrap/status", uri, {});
      return status?.cpu && pathOfUri(status.cpu.uri) === description ? status.program : undefined;
    };
    for (const { document } of vscode.window.visibleTextEditors)
      if (document.languageId === ASSEMBLY && (await programUsing(document.uri))) return document.uri;
    const programs = new Set<string>();
    const isNear = (uri: vscode.Uri): number => Number(isInside(folderOf(description), pathOf(uri)));
    const sources = (await this.host.findFiles([".asm", ".s"])).sort((a, b) => isNear(b) - isNear(a));
    for (const uri of sources.slice(0, MOST_SOURCES_ASKED)) {
      const program = await programUsing(uri);
      if (program) programs.add(program);
    }
    const items = [...programs].map(uriOf).map((uri) => ({ uri, label: vscode.workspace.asRelativePath(uri) }));
    if (items.length === 0)
      void vscode.window.showInformationMessage(
        `No program uses ${nameOf(description)} yet. Open one, and choose this CPU for it in the status bar.`,
      );
    if (items.length <= 1) return items.at(0)?.uri;
    return (await vscode.window.showQuickPick(items, { title: `Run on ${nameOf(description)}` }))?.uri;
  }
}
