// The command that asks for a program, a waveform and a mapping, and starts the debugger with them.
import * as vscode from "vscode";
import { SOURCE_EXTENSIONS } from "../../core/project/includers";
import { nameOf } from "../../core/text/paths";
import { MAPPING_EXTENSION, isWaveformName } from "../../core/waveform/mapping-markers";
import { DEBUG_TYPE } from "../../debug-adapter/extensions";
import type { Host } from "../hosts/host";
import { statOf } from "../hosts/workspace-files";
import { ASSEMBLY } from "../languages";
import { launchNameOf, pathOf } from "../places";

const TITLE = "Compare with Waveform";

type Item = vscode.QuickPickItem & { readonly uri?: vscode.Uri };

const BROWSE: Item = { label: "Browse…", alwaysShow: true };
const GUESS: Item = { label: "Guess the signals", description: "and show a draft of the mapping", alwaysShow: true };

/** The file that was written last is most likely the one that is meant. */
async function newestFirst(uris: readonly vscode.Uri[]): Promise<vscode.Uri[]> {
  const dated = await Promise.all(uris.map(async (uri) => ({ uri, time: (await statOf(pathOf(uri)))?.mtime ?? 0 })));
  return dated.sort((a, b) => b.time - a.time).map(({ uri }) => uri);
}

/** Throws a `CancellationError` if the user backs out. Gives nothing for `GUESS`. */
async function pickFile(
  question: string,
  uris: readonly vscode.Uri[],
  more: Item[] = [],
): Promise<vscode.Uri | undefined> {
  const files = (await newestFirst(uris)).map((uri): Item => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  const options = { title: TITLE, placeHolder: question };
  const item = uris.length > 0 ? await vscode.window.showQuickPick([...files, ...more, BROWSE], options) : BROWSE;
  if (item === GUESS) return undefined;
  const uri = item === BROWSE ? (await vscode.window.showOpenDialog({ title: question }))?.at(0) : item?.uri;
  if (!uri) throw new vscode.CancellationError();
  return uri;
}

const onlyOrPicked = async (question: string, uris: readonly vscode.Uri[]): Promise<vscode.Uri> =>
  uris.length === 1 ? uris[0] : ((await pickFile(question, uris)) as vscode.Uri);

async function chooseWaveform(host: Host): Promise<vscode.Uri> {
  const all = await host.findFiles([".vcd", ".gz"]);
  const waveforms = all.filter(({ path }) => isWaveformName(path));
  return onlyOrPicked("Which waveform (.vcd or .vcd.gz)?", waveforms);
}

async function chooseProgram(host: Host): Promise<vscode.Uri> {
  const sources = vscode.window.visibleTextEditors.filter(({ document }) => document.languageId === ASSEMBLY);
  const shown = sources.find((editor) => editor === vscode.window.activeTextEditor) ?? sources.at(0);
  if (shown && !shown.document.isUntitled) return shown.document.uri;
  return onlyOrPicked("Which program did the hardware run?", await host.findFiles(SOURCE_EXTENSIONS));
}

async function chooseMapping(host: Host): Promise<vscode.Uri | undefined> {
  const mappings = await host.findFiles([MAPPING_EXTENSION]);
  return mappings.length > 0 ? pickFile("Which mapping of the signals?", mappings, [GUESS]) : undefined;
}

/** `clicked` is a waveform, a mapping or a program. From the palette it is the file in front. */
export async function compareWithWaveform(host: Host, clicked?: vscode.Uri): Promise<void> {
  const given = clicked ?? vscode.window.activeTextEditor?.document.uri;
  // A draft that is only shown is in no folder.
  const isMapping = given?.path.endsWith(MAPPING_EXTENSION) && vscode.workspace.getWorkspaceFolder(given);
  const waveform = given && isWaveformName(given.path) ? given : await chooseWaveform(host);
  const program = await chooseProgram(host);
  const mapping = isMapping ? given : await chooseMapping(host);
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(program), {
    type: DEBUG_TYPE,
    request: "launch",
    name: `${nameOf(program.path)} against ${nameOf(waveform.path)}`,
    program: launchNameOf(program),
    waveform: launchNameOf(waveform),
    mapping: mapping && launchNameOf(mapping),
  });
}
