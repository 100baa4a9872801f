// Shows what has come of a comparison with a waveform, and the draft of a mapping that was guessed for it.
import * as vscode from "vscode";
import { extensionOf, folderOf, resolvePath, stemOf } from "../../core/text/paths";
import { MAPPING_EXTENSION, withMarkers } from "../../core/waveform/mapping-markers";
import type { ComparisonReport } from "../../debug-adapter/extensions";
import { showingFailures } from "../failures";
import { statOf, writeFiles } from "../hosts/workspace-files";
import { pathOf, uriOf } from "../places";
import { plainNotice } from "./offers";
import { onEvent } from "./protocol";

const DRAFT_SCHEME = "wirewrap-draft";
const SAVE_DRAFT = "Save Mapping…";

/** The draft is shown read-only, so closing it asks nothing. Its text travels in the URI. */
const draftUri = (text: string): vscode.Uri =>
  vscode.Uri.from({ scheme: DRAFT_SCHEME, path: `/draft${MAPPING_EXTENSION}`, query: text });

async function closeDrafts(): Promise<void> {
  const { tabGroups } = vscode.window;
  const isDraft = ({ input }: vscode.Tab): boolean =>
    input instanceof vscode.TabInputText && input.uri.scheme === DRAFT_SCHEME;
  await tabGroups.close(tabGroups.all.flatMap(({ tabs }) => tabs).filter(isDraft), true);
}

/** A mapping that is there already has been checked, and a guess must not take its place by default. */
async function unusedPath(folder: string, stem: string): Promise<string> {
  for (let count = 1; ; count++) {
    const path = resolvePath(folder, `${stem}${count === 1 ? "" : `-${count}`}${MAPPING_EXTENSION}`);
    if (!(await statOf(path))) return path;
  }
}

async function saveDraft(draft: string, { cpu, waveform }: ComparisonReport): Promise<void> {
  const suggested = await unusedPath(folderOf(waveform), extensionOf(cpu) === ".isa" ? stemOf(cpu) : cpu);
  const uri = await vscode.window.showSaveDialog({ defaultUri: uriOf(suggested), title: "Save Mapping" });
  if (!uri) return;
  const path = pathOf(uri);
  await writeFiles([{ path, content: withMarkers(draft, folderOf(path), cpu, waveform) }]);
  await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Two, preview: false });
  await closeDrafts();
}

/** The debugger shows a difference by itself. */
function noticeOf({ verdict, message, unwatched, draft }: ComparisonReport): string | undefined {
  if (verdict === "unsure") return plainNotice(`unsure: ${message.split("\n")[0]}`).replace(/([?.])\.$/, "$1");
  const guessed = "The signals were guessed; the draft shows how often each has agreed.";
  if (verdict === "differs") return draft && guessed;
  const sentences = [plainNotice(message)];
  if (unwatched.length > 0) sentences.push(plainNotice(`nothing watched ${unwatched.join(", ")}`));
  if (draft) sentences.push(guessed);
  return sentences.join(" ");
}

async function showVerdict(report: ComparisonReport): Promise<void> {
  const { verdict, draft } = report;
  const notice = noticeOf(report);
  if (!notice) return;
  await closeDrafts();
  if (draft)
    await vscode.window.showTextDocument(draftUri(draft), { viewColumn: vscode.ViewColumn.Two, preserveFocus: true });
  const buttons = draft ? [SAVE_DRAFT] : [];
  const choice = await (verdict === "unsure"
    ? vscode.window.showWarningMessage(notice, ...buttons)
    : vscode.window.showInformationMessage(notice, ...buttons));
  if (choice && draft) await saveDraft(draft, report);
}

export const showVerdicts = (): vscode.Disposable =>
  vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(DRAFT_SCHEME, {
      provideTextDocumentContent: ({ query }) => query,
    }),
    onEvent("wirewrap/compared", (_, report) => showingFailures(() => showVerdict(report))),
  );
