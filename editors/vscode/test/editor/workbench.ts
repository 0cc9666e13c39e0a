// VS Code's window in Chromium, worked with the keyboard and the mouse.

import path from "node:path";
import { after, before, type TestContext } from "node:test";
import {
  type Browser,
  chromium,
  type FrameLocator,
  type Locator,
  type Page,
} from "playwright-core";

import { CodeServer, fromEnvironment, type Setup } from "./code-server.ts";
import { PATIENCE_MS, retry } from "./until.ts";

export class Workbench {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  get editor(): Locator {
    return this.page.locator(".editor-group-container.active");
  }

  /** The page in the one webview that is open. */
  get webview(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  line(text: string | RegExp): Locator {
    return this.editor.locator(".view-line", { hasText: text });
  }

  status(item: "mode" | "selection", text: string): Locator {
    return this.page.locator(`[id="status.editor.${item}"]`, { hasText: text });
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notification-list-item-message", { hasText: text });
  }

  /** The file must be at the top of the workspace. */
  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-item").getByText(name, { exact: true }).click();
    await this.editor.locator(".tab.active").getByText(name, { exact: true }).waitFor();
  }

  /** Picks from the list that is open. */
  async pick(typed: string, entry = typed): Promise<void> {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .label-name", { hasText: entry }).first().click();
  }

  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.pick(`>${command}`, command);
  }

  async goToLine(number: number): Promise<void> {
    const entry = this.page.locator(".quick-input-list .monaco-list-row", {
      hasText: `line ${number}`,
    });
    // An editor that has just opened may take the focus and close the list. Enter would then edit it.
    await retry(
      () => this.page.keyboard.press("Control+g"),
      async () => {
        await this.page.locator(".quick-input-box input").fill(`:${number}`, { timeout: 5000 });
        await entry.click({ timeout: 5000 });
      },
    );
    await this.page.mouse.move(0, 0);
    await this.status("selection", `Ln ${number},`).waitFor();
  }

  /** Rests the mouse on `target` until a hover holds `text`. */
  async hover(target: Locator, text: string): Promise<Locator> {
    const hover = this.page.locator(".monaco-hover", { hasText: text });
    // A repaint can close a hover, and only a fresh move opens it again.
    await retry(
      async () => {
        await this.page.mouse.move(0, 0);
        await target.hover({ force: true });
      },
      () => hover.waitFor({ timeout: 5000 }),
    );
    return hover;
  }

  /** Opens the quick fixes at the cursor until the first one holds `text`. */
  async quickFixes(text: string): Promise<void> {
    const first = this.page.locator(".action-widget .monaco-list-row.focused", { hasText: text });
    // Just after the cursor has moved, the menu does not always open.
    await retry(
      () => this.run("Quick Fix..."),
      () => first.waitFor({ timeout: 5000 }),
      () => this.page.keyboard.press("Escape"),
    );
  }

  /** Drags the edge of a pane or a popup down by some pixels. */
  async drag(edge: Locator, down: number): Promise<void> {
    const box = await edge.boundingBox();
    if (!box) throw new Error("the edge is not on the screen");
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x, y + down, { steps: 5 });
    await this.page.mouse.up();
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(fromEnvironment("TEST_OUTPUT"), `${name}.png`) });
  }
}

type Open = (test: TestContext, folder: string, file?: string) => Promise<Workbench>;

/** Runs VS Code for the tests of one file. Each window closes with its test. */
export function useVsCode(setup: Setup): { server: CodeServer; openWindow: Open } {
  const server = new CodeServer();
  let browser: Browser | undefined;

  before(
    async () => {
      await server.start(setup);
      browser = await chromium.launch({ executablePath: fromEnvironment("CHROMIUM") });
    },
    { timeout: 2 * PATIENCE_MS },
  );
  after(async () => {
    await browser?.close();
    await server.stop();
  });

  const openWindow: Open = async (test, folder, file) => {
    if (!browser) throw new Error("Chromium did not start");
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, locale: "en-US" });
    page.setDefaultTimeout(PATIENCE_MS);
    const workbench = new Workbench(page);
    test.after(async () => {
      await workbench.screenshot(`end of ${test.name.replace(/\W+/g, " ")}`);
      await page.close();
    });
    const query = new URLSearchParams({ folder });
    if (file) {
      const uri = `vscode-remote://${server.address}${folder}/${file}`;
      query.set("payload", JSON.stringify([["openFile", uri]]));
    }
    await page.goto(`http://${server.address}/?${query.toString()}`);
    await page.locator(".explorer-item").first().waitFor();
    return workbench;
  };
  return { server, openWindow };
}
