import assert from "node:assert/strict";
import { test } from "node:test";

import { useVsCode } from "./workbench.ts";

const { server, openWindow } = useVsCode({ vsix: "bundled" });

const OFFER = "Show the counterexample's graph";

test("a violation's lens opens its graph", async (t) => {
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.page.setViewportSize({ width: 1700, height: 760 });
  await code.editor.locator(".codelens-decoration a", { hasText: OFFER }).click();
  const picture = code.webview.locator("svg");
  await picture.locator(".network .dropped", { hasText: "no route" }).waitFor();
  assert.equal(await picture.locator(".network .link.failed").count(), 1);

  const [shown, room] = [await picture.boundingBox(), code.page.viewportSize()];
  assert.ok(shown && room && shown.x + shown.width <= room.width, "the picture is cut off");
});

test("a quick fix opens the graph of unsaved text, and the command that of any assertion", async (t) => {
  const code = await openWindow(t, server.failover(), "network.intent");
  await code.goToLine(1);
  await code.run("cfglint: Show Graph");
  await code.notification("There is no assertion on this line.").waitFor();

  await code.page.keyboard.insertText("assert blocked from office to 10.9.0.0/24\n");
  await code.line(/assert\sblocked\sfrom\soffice.*✗\sviolated/).waitFor();
  await code.goToLine(1);
  await code.quickFixes(OFFER);
  await code.page.keyboard.press("Enter");
  await code.webview.locator(".network .delivered").waitFor();

  await code
    .line(/✓\sproved/)
    .first()
    .getByText("assert")
    .click();
  await code.run("cfglint: Show Graph");
  await code.webview.locator(".caption", { hasText: "1 proved" }).waitFor();
});
