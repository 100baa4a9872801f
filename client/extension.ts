// All that the two entries, node.ts and browser.ts, have in common.
import type * as vscode from "vscode";
import { activateBuilding } from "./build";
import { chooseCpu } from "./choose-cpu";
import { activateDebugging } from "./debug/activate";
import { registerCommand } from "./failures";
import type { Host } from "./hosts/host";
import { importRules } from "./import-rules";
import { LanguageServer } from "./language-server";
import { Listings } from "./listing";
import { yieldForeignFiles } from "./neighbours";
import { openDescription } from "./open-description";
import { openManual } from "./start/manual";
import { newCpu } from "./start/new-cpu";
import { resumeOpening } from "./start/new-folder";
import { openSample } from "./start/open-sample";
import { StatusBar } from "./status-bar";
import { followFocus } from "./subject";
import { OPCODE_MAP } from "./views/opcode-map";
import { Panel } from "./views/panel";
import { REFERENCE } from "./views/reference";
import { writeTexts } from "./write-texts";

let server: LanguageServer | undefined;

export function activateWith(context: vscode.ExtensionContext, host: Host): void {
  const language = new LanguageServer(host);
  server = language;
  const listings = new Listings(language);
  const reference = new Panel(context, language, REFERENCE);
  const opcodeMap = new Panel(context, language, OPCODE_MAP);
  // Links pass a text; menus pass the file, which these commands find by themselves.
  const textOf = (given: unknown): string | undefined => (typeof given === "string" ? given : undefined);
  const commands: Record<string, (given?: unknown) => unknown> = {
    chooseCpu: () => chooseCpu(language),
    newCpu: (step) => newCpu(context, host, textOf(step)),
    openSample: () => openSample(context),
    openManual: (place) => openManual(context.extensionUri, textOf(place)),
    importRules: () => importRules(language),
    openDescription: () => openDescription(language),
    showListing: () => listings.show(),
    showReference: () => reference.show(),
    showOpcodeMap: () => opcodeMap.show(),
    showLog: () => language.log.show(),
    restartServer: () => language.restart(),
  };
  context.subscriptions.push(
    language,
    listings,
    reference,
    opcodeMap,
    followFocus(),
    registerCommand("writeTexts", writeTexts),
    new StatusBar(language),
    yieldForeignFiles(language),
    activateBuilding(host, language),
    ...Object.entries(commands).map(([name, run]) => registerCommand(name, run)),
  );
  activateDebugging(context, host, language);
  void resumeOpening(context);
}

export const deactivate = (): Promise<void> | undefined => server?.stop();
