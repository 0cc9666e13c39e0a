import assert from "node:assert/strict";
import { test } from "node:test";

import { useVsCode } from "./workbench.ts";

const { server, openWindow } = useVsCode({ vsix: "bundled" });

test("a violation has a squiggle, a verdict, and a hover whose links lead to its causes", async (t) => {
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.editor.locator(".squiggly-error").waitFor();
  await code.line(/assert\sreachable.*✗\sviolated/).waitFor();

  const hover = await code.hover(code.editor.locator(".squiggly-error"), "10.1.0.10");
  assert.match(await hover.innerText(), /is dropped at office.*ge-0\/0\/1.*FROM-DC/s);

  await hover.locator('.markdown-hover a[data-href$="west.conf#L71"]').first().click();
  await code.status("selection", "Ln 71,").waitFor();
  await code.line(/route-filter\s10\.8\.0\.0/).waitFor();
  await code.status("mode", "Junos").waitFor();
});

test("an unsaved fix in one file clears a violation in another", async (t) => {
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.line(/✗\sviolated/).waitFor();

  await code.open("west.conf");
  await code.status("mode", "Junos").waitFor();
  await code.goToLine(71);
  await code.page.keyboard.insertText("route-filter 10.9.0.0/24 exact;\n");
  await code.editor.locator(".tab.dirty").waitFor();

  await code.open("office.cfg");
  await code.line(/assert\sreachable.*✓\sproved/).waitFor();
  await code.editor.locator(".squiggly-error").waitFor({ state: "detached" });
});

test("completion replaces the whole of a name with a hyphen", async (t) => {
  const code = await openWindow(t, server.failover(), "east.cfg");
  await code.page.locator('[id="status.problems"] [aria-label*="Errors: 1"]').waitFor();
  await code.goToLine(29);
  await code.page.keyboard.insertText(" neighbor 192.0.2.2 route-map FROM-D\n");
  await code.goToLine(29);
  await code.page.keyboard.press("End");
  await code.page.keyboard.press("Control+Space");
  await code.page.locator(".suggest-widget .focused", { hasText: "FROM-DC" }).waitFor();
  await code.page.keyboard.press("Enter");
  await code.line(/route-map\sFROM-DC\s*$/).waitFor();
});

test("the screenshot for the README", async (t) => {
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.line(/✗\sviolated/).waitFor();
  await code.hover(code.editor.locator(".squiggly-error"), "10.1.0.10");
  await code.screenshot("vscode");
});
