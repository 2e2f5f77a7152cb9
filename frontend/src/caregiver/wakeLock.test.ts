import { afterEach, beforeEach, expect, test, vi } from "vitest";

class Lock {
  released = false;
  onrelease: (() => void) | null = null;
  async release() {
    this.released = true;
    this.onrelease?.();
  }
}

/** Grants as WebKit does: the first lock only within a tap. */
async function openPage({ hasApi = true } = {}) {
  const window = new EventTarget();
  const document = Object.assign(new EventTarget(), { hidden: false });
  const browser = { inTap: false, allowed: false, refusing: false, dropping: false, requests: 0 };
  const locks: Lock[] = [];
  async function request() {
    browser.requests += 1;
    browser.allowed ||= browser.inTap;
    if (!browser.allowed || browser.refusing) throw new DOMException("", "NotAllowedError");
    const lock = new Lock();
    locks.push(lock);
    if (browser.dropping) setTimeout(() => lock.release(), 1);
    return lock;
  }
  vi.stubGlobal("document", document);
  vi.stubGlobal("addEventListener", window.addEventListener.bind(window));
  vi.stubGlobal("navigator", hasApi ? { wakeLock: { request } } : {});
  const module = await import("./wakeLock");
  module.askOnTaps();
  const held = () => locks.filter((lock) => !lock.released);
  return {
    ...module,
    browser,
    held,
    async tap(handler = () => {}) {
      browser.inTap = true;
      for (const name of ["touchend", "click"]) window.dispatchEvent(new Event(name));
      handler();
      browser.inTap = false;
      await pass(0);
    },
    async hide(hidden: boolean) {
      document.hidden = hidden;
      for (const lock of held()) lock.release();
      document.dispatchEvent(new Event("visibilitychange"));
      await pass(0);
    },
  };
}

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => {
  vi.resetModules();
  vi.useFakeTimers();
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.resetModules();
});

test("after a reload the screen may sleep until one tap, which leaves one lock", async () => {
  const page = await openPage();
  expect(page.screenMaySleep.get()).toBe(false);
  page.holdWakeLock();
  await pass(60_000);
  expect(page.screenMaySleep.get()).toBe(true);
  await page.tap();
  expect([page.held().length, page.screenMaySleep.get()]).toEqual([1, false]);
});

test("an earlier tap lets a lock be taken later without one, and it lasts until the last lets go", async () => {
  const page = await openPage();
  await page.tap();
  expect(page.held()).toHaveLength(0);
  const [first, second] = [page.holdWakeLock(), page.holdWakeLock()];
  await pass(0);
  first();
  expect(page.held()).toHaveLength(1);
  second();
  await pass(60_000);
  expect([page.held().length, page.screenMaySleep.get(), vi.getTimerCount()]).toEqual([0, false, 0]);
});

test("a lock that is granted after nobody wants it is given back", async () => {
  const page = await openPage();
  await page.tap(() => page.holdWakeLock()());
  expect(page.held()).toHaveLength(0);
});

test("the lock of a tap waits for what it starts, and goes if nothing does", async () => {
  const page = await openPage();
  await page.tap(page.takeWakeLockInTap);
  await pass(10_000);
  expect(page.held()).toHaveLength(1);
  await pass(10_000);
  expect(page.held()).toHaveLength(0);
});

test("it comes back when the page is seen again, and when a refusal has passed", async () => {
  const page = await openPage();
  await page.tap(page.holdWakeLock);
  await page.hide(true);
  expect(page.screenMaySleep.get()).toBe(true);
  await page.hide(false);
  expect(page.held()).toHaveLength(1);
  page.browser.refusing = true;
  page.held()[0]?.release();
  await pass(20_000);
  expect(page.screenMaySleep.get()).toBe(true);
  page.browser.refusing = false;
  await pass(5000);
  expect([page.held().length, page.screenMaySleep.get()]).toEqual([1, false]);
});

test("a system that drops every lock is not asked in a tight loop", async () => {
  const page = await openPage();
  page.browser.dropping = true;
  await page.tap(page.holdWakeLock);
  await pass(10_000);
  expect(page.browser.requests).toBeLessThan(10);
});

test("without the API, as on plain HTTP, the screen may sleep", async () => {
  const page = await openPage({ hasApi: false });
  await page.tap(page.holdWakeLock);
  expect(page.screenMaySleep.get()).toBe(true);
});
