import * as vscode from "vscode";
import { type CustomEvents, type CustomRequests, DEBUG_TYPE } from "../../debug-adapter/extensions";
import { messageOf } from "../failures";

type Message = { readonly event?: string; readonly command?: string; readonly body?: unknown };
type SessionListener = (session: vscode.DebugSession) => unknown;

export async function request<Name extends keyof CustomRequests>(
  session: vscode.DebugSession,
  name: Name,
  given: CustomRequests[Name][0],
): Promise<CustomRequests[Name][1]> {
  return (await session.customRequest(name, given)) as CustomRequests[Name][1];
}

/** Overhears the adapter. The editor keeps the protocol's own events to itself, and drops ours once a launch has failed. */
function onMessage(
  isWanted: (message: Message) => boolean,
  listener: (session: vscode.DebugSession, body: unknown) => unknown,
): vscode.Disposable {
  return vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
    createDebugAdapterTracker: (session) => ({
      onDidSendMessage: (message: Message) => isWanted(message) && listener(session, message.body),
    }),
  });
}

export const onEvent = <Name extends keyof CustomEvents>(
  name: Name,
  listener: (session: vscode.DebugSession, body: CustomEvents[Name]) => unknown,
): vscode.Disposable =>
  onMessage(
    ({ event }) => event === name,
    (session, body) => listener(session, body as CustomEvents[Name]),
  );

export const onStop = (listener: SessionListener): vscode.Disposable =>
  onMessage(({ event }) => event === "stopped", listener);

/** The machine has stopped, or has been changed while it stands. */
export const onStandingChange = (listener: SessionListener): vscode.Disposable =>
  onMessage(
    ({ event, command }) => event === "stopped" || event === "invalidated" || command === "writeMemory",
    listener,
  );

/** The session that a command is meant for. */
export function activeSession(): vscode.DebugSession {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== DEBUG_TYPE) throw new Error("start a program with F5 first");
  return session;
}

/** For keys and switches. They come too often for a dialog, and may come as the session ends. */
export const quietly = (work: Promise<unknown>): void =>
  void work.catch((error: unknown) => vscode.window.setStatusBarMessage(messageOf(error), 4000));
