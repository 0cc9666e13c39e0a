// Shows an assertion's picture beside the editor.

import * as vscode from "vscode";
import { RequestType, type TextDocumentPositionParams } from "vscode-languageclient/node";

import { page } from "./page.ts";
import type { Server } from "./server.ts";

interface Picture {
  title: string;
  text: string;
}

const GRAPH = new RequestType<TextDocumentPositionParams, Picture | null, void>("cfglint/graph");

export class GraphView implements vscode.Disposable {
  readonly #server: Server;
  #panel: vscode.WebviewPanel | undefined;

  constructor(server: Server) {
    this.#server = server;
  }

  /** Without a place, it is that of the cursor. */
  async show(place?: TextDocumentPositionParams): Promise<void> {
    try {
      const { title, text } = await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Window, title: "cfglint: drawing the graph" },
        () => this.#request(place),
      );
      const panel = (this.#panel ??= this.#open(title));
      panel.title = title;
      panel.webview.html = page(text);
      panel.reveal(undefined, true);
    } catch (error) {
      void vscode.window.showWarningMessage(error instanceof Error ? error.message : String(error));
    }
  }

  dispose(): void {
    this.#panel?.dispose();
  }

  async #request(place?: TextDocumentPositionParams): Promise<Picture> {
    const client = await this.#server.client();
    if (!client) throw new Error("The cfglint server is not running.");
    const editor = vscode.window.activeTextEditor;
    const convert = client.code2ProtocolConverter;
    place ??=
      editor && convert.asTextDocumentPositionParams(editor.document, editor.selection.active);
    const picture = place && (await client.sendRequest(GRAPH, place));
    if (!picture) throw new Error("Put the cursor on an assertion, in a config or an intent file.");
    return picture;
  }

  #open(title: string): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "cfglint.graph",
      title,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableForms: false, enableFindWidget: true, localResourceRoots: [] },
    );
    panel.onDidDispose(() => {
      this.#panel = undefined;
    });
    return panel;
  }
}
