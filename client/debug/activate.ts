import * as vscode from "vscode";
import { DISPLAYS } from "../../core/debug/display";
import { DEBUG_TYPE } from "../../debug-adapter/extensions";
import { registerCommand } from "../failures";
import type { Host } from "../hosts/host";
import type { LanguageServer } from "../language-server";
import { whenInUse } from "../languages";
import {
  type VariableContext,
  debugFromEntry,
  debugMemoryFile,
  restoreMachine,
  saveMachine,
  showAs,
  whoWrote,
} from "./commands";
import { Changes } from "./changes";
import { compareWithWaveform } from "./compare-with-waveform";
import { ConfigurationProvider } from "./configuration";
import { showConsoles } from "./console";
import { followCurrentLine } from "./current-line";
import { showInlineValues } from "./inline-values";
import { MachinePanel } from "./machine-panel";
import { MemoryPanel } from "./memory-panel";
import { showOffers } from "./offers";
import { ProfileView } from "./profile";
import { showProgress } from "./progress";
import { activeSession, request } from "./protocol";
import { activateTesting } from "./test-explorer";
import { showVerdicts } from "./verdicts";

export function activateDebugging(context: vscode.ExtensionContext, host: Host, server: LanguageServer): void {
  const machine = new MachinePanel(context);
  const memory = new MemoryPanel(context);
  const profile = new ProfileView();
  const changes = new Changes();
  const configurations = new ConfigurationProvider(context.workspaceState, host, server);
  context.subscriptions.push(
    changes,
    configurations,
    showOffers(),
    showProgress(),
    showVerdicts(),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, configurations),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
      createDebugAdapterDescriptor: (session) => host.createAdapter(session),
    }),
    machine,
    memory,
    profile,
    showConsoles(),
    followCurrentLine(),
    showInlineValues(),
    whenInUse(() => context.subscriptions.push(activateTesting(context, host, server))),

    registerCommand("debug", debugFromEntry),
    registerCommand("applyChanges", (given?: { resumes?: boolean }) => changes.apply(given?.resumes === true)),
    registerCommand("stepIntoMeaning", () => request(activeSession(), "wirewrap/stepIntoMeaning", undefined)),
    registerCommand("showMachine", () => machine.show()),
    registerCommand("showMemory", (from?: VariableContext) => memory.show(from?.variable?.evaluateName)),
    registerCommand("toggleProfile", () => profile.toggle()),
    registerCommand("whoWrote", whoWrote),
    registerCommand("saveMachine", saveMachine),
    registerCommand("restoreMachine", restoreMachine),
    registerCommand("debugMemoryFile", (file?: vscode.Uri, files?: vscode.Uri[]) => debugMemoryFile(host, file, files)),
    registerCommand("compareWithWaveform", (file?: vscode.Uri) => compareWithWaveform(host, file)),
    ...DISPLAYS.map((display) =>
      registerCommand(`showAs.${display}`, (from?: VariableContext) => showAs(display, from)),
    ),
  );
}
