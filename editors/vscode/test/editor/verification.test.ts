import assert from "node:assert/strict";
import { test } from "node:test";

import { useVsCode } from "./workbench.ts";

const { server, openWindow } = useVsCode({ vsix: "bundled" });

const POSED = {
  "editor.hover.above": false,
  "editor.inlayHints.padding": true,
  "files.exclude": { ".vscode": true },
};

test("a violation has a squiggle, a verdict, and hovers whose links jump to lines", async (t) => {
  const code = await openWindow(t, server.failover(), "office.cfg");
  await code.editor.locator(".squiggly-error").waitFor();
  await code.line(/assert\sreachable.*✗\sviolated/).waitFor();

  const hover = await code.hover(code.editor.locator(".squiggly-error"), "10.1.0.10");
  assert.match(await hover.innerText(), /is dropped at office.*FROM-DC rejects.*dc:ge-0\/0\/1/s);

  await hover.getByRole("link", { name: "east:GigabitEthernet0/3" }).click();
  await code.status("selection", "Ln 14,").waitFor();
  await code.line(/to\sdc/).waitFor();

  await code.open("office.cfg");
  const tooltip = await code.hover(code.line("assert").getByText(/✗\sviolated/), "west.conf:71");
  await tooltip.getByRole("link", { name: "west.conf:71" }).click();
  await code.status("selection", "Ln 71,").waitFor();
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

test("a quick fix allows a finding", async (t) => {
  const config = "hostname a\ninterface Loopback0\n ip address 10.0.0.300 255.0.0.0\n";
  const code = await openWindow(t, server.folder({ "a.cfg": config }), "a.cfg");
  await code.editor.locator(".squiggly-error").waitFor();
  await code.goToLine(3);
  await code.quickFixes("Allow syntax-error on this line");
  await code.screenshot("quick fixes");
  await code.page.keyboard.press("Enter");
  await code.line(/!\scfglint:\sallow\ssyntax-error/).waitFor();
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

test("the manual's screenshot has every verdict and the whole counterexample", async (t) => {
  const folder = server.failover({ ".vscode/settings.json": JSON.stringify(POSED) });
  const code = await openWindow(t, folder, "network.intent");
  await code.page.setViewportSize({ width: 900, height: 696 });
  await code
    .line(/✓\sproved/)
    .nth(2)
    .waitFor();
  await code.run("View: New Editor Group Below");
  await code.open("office.cfg");
  await code.line(/hostname/).waitFor();
  await code.drag(
    code.page.locator(".editor .monaco-sash.horizontal:not(.disabled)").first(),
    -120,
  );
  await code.run("View: Toggle Primary Side Bar Visibility");
  await code.line("hostname").click();
  for (let line = 1; line < 14; line++) await code.page.keyboard.press("Control+ArrowDown");
  await code.line(/✗\sviolated/).waitFor();

  // A hover from the keyboard stays open while the mouse enlarges it.
  await code.line("assert").getByText("reachable").click();
  await code.run("Show or Focus Hover");
  const hover = code.page.locator(".monaco-hover", { hasText: "10.1.0.10" });
  await hover.waitFor();
  await code.drag(code.editor.locator(".monaco-resizable-hover .orthogonal-edge-south"), 68);
  const [frame, last] = [await hover.boundingBox(), await hover.getByText("Help:").boundingBox()];
  assert.ok(
    frame && last && last.y + last.height <= frame.y + frame.height,
    "the hover is cut off",
  );
  await code.screenshot("vscode");
});

test("the hover of a broken interface tells its story", async (t) => {
  const router = (name: string, own: number, far: number): string =>
    `hostname ${name}\ninterface Gi0/0\n ip address 10.0.0.${String(own)} 255.255.255.0\n` +
    `router bgp ${String(own)}\n neighbor 10.0.0.${String(far)} remote-as ${String(far)}\n`;
  const promise = "! cfglint: interface 10.9.0.0/24:";
  const origin = " network 10.9.0.0 mask 255.255.255.0\nip route 10.9.0.0 255.255.255.0 Null0\n";
  const folder = server.folder({
    "a.cfg": `${router("a", 1, 2)}${origin}${promise} always present\n`,
    "b.cfg": `${router("b", 2, 1)}${promise} eventually 1 community 1:1\n`,
  });
  const code = await openWindow(t, folder, "b.cfg");
  await code.line(/✗\sviolated/).waitFor();

  const hover = await code.hover(
    code.editor.locator(".squiggly-error"),
    "the simulator gets there",
  );
  assert.match(await hover.innerText(), /at time 0, a has it.*at time 1, b takes it/s);
});
