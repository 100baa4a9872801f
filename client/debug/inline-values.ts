import * as vscode from "vscode";
import { DEBUG_TYPE } from "../../debug-adapter/extensions";
import { ASSEMBLY, DESCRIPTION } from "../languages";
import { launchNameOf } from "../places";
import { request } from "./protocol";

export const showInlineValues = (): vscode.Disposable =>
  vscode.languages.registerInlineValuesProvider([ASSEMBLY, DESCRIPTION], {
    async provideInlineValues(document, _, { stoppedLocation }) {
      const session = vscode.debug.activeDebugSession;
      if (session?.type !== DEBUG_TYPE) return [];
      const place = { path: launchNameOf(document.uri), line: stoppedLocation.start.line };
      const { values } = await request(session, "wirewrap/inlineValues", place);
      return values
        .filter(({ line }) => line < document.lineCount)
        .map(({ line, name, value }) => new vscode.InlineValueText(document.lineAt(line).range, `${name} = ${value}`));
    },
  });
