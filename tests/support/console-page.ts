import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
];

function findChromium(): string {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);
  if (!found) throw new Error('These tests need Chromium on the PATH.');
  return found;
}

/**
 * Opens a page in Chromium. The test fails if the page throws or asks another origin for anything.
 * `errors` gathers what it logs as errors, which includes each refused request.
 */
export async function openPage(url: string) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const errors: string[] = [];
  const faults: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => {
    if (!request.url().startsWith(new URL('/', url).href)) faults.push(request.url());
  });
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return { page, errors };
}

export async function signIn(page: Page, token: string) {
  await page.getByLabel('Admin token').fill(token);
  await page.keyboard.press('Enter');
}

/** Replaces the text of one of the explorer's editors. */
export async function write(page: Page, editor: string, text: string) {
  await page.getByRole('region', { name: editor }).locator('.CodeMirror:visible').click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
}

export async function runOperation(page: Page, text: string) {
  await write(page, 'Query Editor', text);
  await page.getByRole('button', { name: 'Execute query' }).click();
}

/** The result on show, read from its editor, which draws only the lines in view. */
export async function resultOf(page: Page) {
  const text = await page
    .locator('.result-window .CodeMirror')
    .evaluate((node) => node.CodeMirror.getValue());
  return text ? JSON.parse(text) : undefined;
}
