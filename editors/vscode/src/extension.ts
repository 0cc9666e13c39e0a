// The entry point: decides when the server runs.

import * as vscode from "vscode";

import { needsServer } from "./documents.ts";
import { GraphView } from "./graph.ts";
import { recogniseConfigs } from "./recognise.ts";
import { Server } from "./server.ts";

/** The settings that the server is given only as it starts. */
const START_SETTINGS = ["server.path", "debounceMs", "timeoutSeconds", "extraLanguages"];

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("cfglint", { log: true });
  const server = new Server(context.extensionPath, log);
  running = server;
  const graph = new GraphView(server);

  const startFor = (document: vscode.TextDocument) => {
    if (!server.isWanted && needsServer(document)) void server.restart();
  };

  context.subscriptions.push(
    log,
    graph,
    vscode.commands.registerCommand("cfglint.showGraph", graph.show.bind(graph)),
    vscode.commands.registerCommand("cfglint.restart", () => server.restart()),
    vscode.commands.registerCommand("cfglint.showLog", () => {
      log.show();
    }),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeTextDocument((change) => {
      startFor(change.document);
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (!START_SETTINGS.some((name) => change.affectsConfiguration(`cfglint.${name}`))) return;
      if (server.isWanted) void server.restart();
      else vscode.workspace.textDocuments.forEach(startFor);
    }),
  );
  recogniseConfigs(context);
  vscode.workspace.textDocuments.forEach(startFor);

  if ((await isMarkedNetwork()) && !server.isWanted) void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

async function isMarkedNetwork(): Promise<boolean> {
  const markers = (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === "file")
    .map(({ uri }) => vscode.workspace.fs.stat(vscode.Uri.joinPath(uri, "cfglint.toml")));
  return (await Promise.allSettled(markers)).some(({ status }) => status === "fulfilled");
}
