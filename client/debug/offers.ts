// Where a program cannot start or go on, the way on is a button.
import * as vscode from "vscode";
import type { Obstacle, Place } from "../../debug-adapter/extensions";
import { showingFailures } from "../failures";
import { launchNameOf, uriOf } from "../places";
import { writeTexts } from "../write-texts";
import { reusable } from "./configuration";
import { onEvent, request } from "./protocol";

const CHOOSE_CPU = "Choose CPU";
const SHOW_PROBLEM = "Show Problem";
const CHOOSE_FIRMWARE = "Choose Firmware…";

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

/** A notification makes links of brackets, which users' text must not become. */
export const plainNotice = (text: string): string => sentence(text).replaceAll("](", "] (").replaceAll("`", "");

export const restart = (): Thenable<unknown> => vscode.commands.executeCommand("workbench.action.debug.restart");

async function showPlace({ path, line, column }: Place): Promise<void> {
  await vscode.window.showTextDocument(uriOf(path), { selection: new vscode.Range(line, column, line, column) });
}

/** `isRunning` if it is a restart that has failed. */
async function showObstacle(
  session: vscode.DebugSession,
  { message, code, place, offer }: Obstacle,
  isRunning: boolean,
): Promise<void> {
  const where = place && `${vscode.workspace.asRelativePath(uriOf(place.path))}, line ${place.line + 1}`;
  const detail = offer ? offer.steps.map(({ advice }) => sentence(advice)).join("\n\n") : where;
  const needsCpu = code === "no-cpu" || code === "unknown-cpu";
  const buttons = offer ? [offer.title] : [needsCpu && CHOOSE_CPU, place && SHOW_PROBLEM].flatMap((each) => each || []);
  const choice = await vscode.window.showErrorMessage(
    plainNotice(message),
    { modal: true, detail: detail?.replace(/`([^`]*)`/g, "“$1”") },
    ...buttons,
  );
  if (choice === CHOOSE_CPU) await vscode.commands.executeCommand("wirewrap.chooseCpu");
  else if (choice === SHOW_PROBLEM && place) await showPlace(place);
  else if (choice && offer) {
    await writeTexts(offer.files);
    if (isRunning) await restart();
    else await vscode.debug.startDebugging(session.workspaceFolder, reusable(session.configuration));
  }
}

/** Unless the program has jumped there, it may not need any, so then this is silent if none is found. */
async function offerFirmware(session: vscode.DebugSession, message: string, hasJumped: boolean): Promise<void> {
  const notice = plainNotice(message);
  // A launch's own list wins over the project file.
  if (session.configuration.load) {
    if (hasJumped) void vscode.window.showWarningMessage(`${notice} Add its firmware to “load” in launch.json.`);
    return;
  }
  // A short program may have ended by now.
  let { offer } = await request(session, "wirewrap/firmware", {}).catch(() => ({ offer: undefined }));
  if (!offer && !hasJumped) return;
  const buttons = offer ? [offer.title, CHOOSE_FIRMWARE] : [CHOOSE_FIRMWARE];
  const choice = await vscode.window.showWarningMessage(`${notice} The program may need firmware.`, ...buttons);
  if (choice === CHOOSE_FIRMWARE) {
    const [file] = (await vscode.window.showOpenDialog({ title: "Firmware: a source or a memory file" })) ?? [];
    offer = file && (await request(session, "wirewrap/firmware", { path: launchNameOf(file) })).offer;
  }
  if (!choice || !offer) return;
  await writeTexts(offer.files);
  if (vscode.debug.activeDebugSession === session) await restart();
  else await vscode.debug.startDebugging(session.workspaceFolder, reusable(session.configuration));
}

export function showOffers(): vscode.Disposable {
  const launched = new WeakSet<vscode.DebugSession>();
  return vscode.Disposable.from(
    onEvent("wirewrap/launched", (session) => launched.add(session)),
    onEvent("wirewrap/obstacle", (session, obstacle) =>
      showingFailures(() => showObstacle(session, obstacle, launched.has(session))),
    ),
    onEvent("wirewrap/emptyReset", (session, { message }) =>
      showingFailures(() => offerFirmware(session, message, false)),
    ),
    onEvent(
      "wirewrap/emptyMemory",
      (session, { message, isJump }) => isJump && showingFailures(() => offerFirmware(session, message, true)),
    ),
  );
}
