import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { fromEnvironment, writeFiles } from "./code-server.ts";
import { until } from "./until.ts";
import { useVsCode } from "./workbench.ts";

/** Like the popular highlighters: it has our language's id, and claims files by their ending. */
const HIGHLIGHTER = {
  "package.json": JSON.stringify({
    publisher: "other",
    name: "highlighter",
    version: "1.0.0",
    engines: { vscode: "^1.5.0" },
    contributes: {
      languages: [{ id: "cisco", aliases: ["Other Cisco"], extensions: [".cfg", ".conf"] }],
      grammars: [{ language: "cisco", scopeName: "text.cisco", path: "./grammar.json" }],
    },
  }),
  "grammar.json": JSON.stringify({
    scopeName: "text.cisco",
    patterns: [{ match: "^\\s*!.*", name: "comment.other-highlighter" }],
  }),
};

const { server, openWindow } = useVsCode({ vsix: "bare", neighbour: HIGHLIGHTER });

/** The real server, behind a script that notes the process id of each start. */
function watchedServer(name: string): { program: string; starts: () => number[] } {
  const program = path.join(server.home, name);
  const script = `#!/bin/sh\necho $$ >>"$0.log"\nexec "${fromEnvironment("CFGLINT")}" "$@"\n`;
  writeFiles(server.home, { [name]: script, [`${name}.log`]: "" });
  chmodSync(program, 0o755);
  const starts = () => readFileSync(`${program}.log`, "utf8").match(/\d+/g)?.map(Number) ?? [];
  return { program, starts };
}

const isRunning = (id: number) => existsSync(`/proc/${id}`);

test("the user's path setting picks the server, a workspace's does not", async (t) => {
  const [users, workspaces] = [watchedServer("users"), watchedServer("workspaces")];
  server.configure({ "cfglint.server.path": "~/missing" });
  const folder = server.failover({
    "cfglint.toml": "",
    ".vscode/settings.json": JSON.stringify({ "cfglint.server.path": workspaces.program }),
  });
  const code = await openWindow(t, folder);
  await code.notification('"~/missing", which is not a program').waitFor();

  server.configure({ "cfglint.server.path": users.program });
  await code.page.locator('[id="status.problems"] [aria-label*="Errors: 1"]').waitFor();

  await code.run("cfglint: Restart Server");
  await until("a second server takes over", () => users.starts().map(isRunning), [false, true]);
  await code.open("office.cfg");
  await code.line(/✗\sviolated/).waitFor();
  assert.deepEqual(workspaces.starts(), []);
});

test("another extension's language and grammar work with ours", async (t) => {
  server.configure({ "cfglint.server.path": fromEnvironment("CFGLINT") });
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.line(/✗\sviolated/).waitFor();
  // The lens pushes the line down as it comes, so an earlier click could miss the word.
  await code.editor.locator(".codelens-decoration a").waitFor();
  await code.line("assert").getByText("reachable", { exact: true }).click();
  await code.run("Developer: Inspect Editor Tokens and Scopes");
  const scopes = /support\.function\.policy\.intent.*text\.cisco/;
  await code.page.locator(".token-inspect-widget", { hasText: scopes }).waitFor();

  await code.open("west.conf");
  await code.status("mode", "Other Cisco").waitFor();
  await code.goToLine(71);
  await code.page.keyboard.insertText("route-filter 10.9.0.0/24 exact;\n");
  await code.open("office.cfg");
  await code.line(/✓\sproved/).waitFor();
});
