"""The app in a real Chromium, for the tests, the benchmark and the manual's pictures."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
_OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def running(folder, *arguments):
    """The address that `calib app` prints."""
    command = [sys.executable, "-m", "calib", "app", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


@contextmanager
def browser():
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE) as chromium,
    ):
        yield chromium


class User:
    """Each action waits for its page."""

    def __init__(self, chromium, address):
        self.page, self.faults = chromium.new_page(viewport={"width": 1280, "height": 720}), []
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "request", lambda sent: sent.url.startswith((address[:17], "data:")) or self.faults.append(sent.url)
        )
        self.page.goto(address)
        self.wait()

    def wait(self):
        self.page.wait_for_selector("body:not([aria-busy]) #page:not([data-waiting])")
        return self

    def upload(self, *files, field="#files"):
        self.page.set_input_files(field, files)
        return self.wait()

    def click(self, words):
        self.page.get_by_text(words, exact=True).first.click()
        return self.wait()

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).fill(text)
        self.page.keyboard.press("Tab")
        return self.wait()

    def choose(self, label, words):
        self.page.get_by_label(label, exact=True).select_option(label=words)
        return self.wait()

    def leave_out(self, specimen, reason):
        self.page.locator(f'.spot[aria-label="{specimen}"]').first.click()
        self.page.fill("#reason", reason)
        self.page.keyboard.press("Enter")
        return self.wait()

    def download(self, words, folder, place=0):
        with self.page.expect_download() as started:
            self.page.get_by_text(words, exact=True).nth(place).click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def reads(self, selector="main"):
        return self.page.inner_text(selector)
