// Gives configs their language, unless someone has already chosen one.

import * as vscode from "vscode";

import { dialectOf } from "./documents.ts";

/** What VS Code makes of .cfg, .conf, .txt, .log and unknown endings. */
const GENERIC = ["plaintext", "ini", "properties", "log"];

export function recogniseConfigs(context: vscode.ExtensionContext): void {
  const seen = new WeakSet<vscode.TextDocument>();
  // VS Code restores a hand-picked language after a reload, but does not tell us that it was one.
  const choiceKey = (document: vscode.TextDocument) => `chosen:${document.uri.toString()}`;

  const recognise = (document: vscode.TextDocument) => {
    const { languageId } = document;
    if (!GENERIC.includes(languageId)) return;
    if (!vscode.workspace.getConfiguration("cfglint", document).get("detectConfigs")) return;
    if (context.workspaceState.get(choiceKey(document)) === languageId) return;
    if (isAssociated(document)) return;
    const dialect = dialectOf(document);
    if (dialect) void vscode.languages.setTextDocumentLanguage(document, dialect);
  };

  // A change of language closes a document, and opens the same object again.
  const opened = (document: vscode.TextDocument) => {
    if (seen.has(document)) {
      const choice = GENERIC.includes(document.languageId) ? document.languageId : undefined;
      void context.workspaceState.update(choiceKey(document), choice);
    } else {
      seen.add(document);
      recognise(document);
    }
  };

  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(opened),
    vscode.workspace.onDidSaveTextDocument(recognise),
  );
  vscode.workspace.textDocuments.forEach(opened);
}

/** Whether the user's `files.associations` covers this file, by VS Code's rules for it. */
function isAssociated(document: vscode.TextDocument): boolean {
  const setting = vscode.workspace.getConfiguration("files", document).inspect("associations");
  const globs = [setting?.globalValue, setting?.workspaceValue].flatMap((own) =>
    Object.keys(own ?? {}),
  );
  return globs.some((glob) => {
    const pattern = ignoringCase(glob.includes("/") ? glob : `**/${glob}`);
    return vscode.languages.match({ pattern }, document) > 0;
  });
}

function ignoringCase(glob: string): string {
  return glob.replace(/\[[^\]]*\]|[a-z]/gi, (part) =>
    part.length > 1 ? part : `[${part.toLowerCase()}${part.toUpperCase()}]`,
  );
}
