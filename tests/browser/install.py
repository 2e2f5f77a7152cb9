"""Gets a browser for the tests where there is none, and a virtual screen and D-Bus where apt can.

With --webkit it gets what tests/webkit needs instead.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.harness import system_browser


def has_browser():
    if system_browser():
        return True
    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def can_use_apt():
    return shutil.which("apt-get") is not None and os.geteuid() == 0


def apt_install(packages):
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for arguments in (["update"], ["install", "--yes", "--no-install-recommends", *packages]):
        subprocess.run(["apt-get", "-qq", *arguments], env=environment, check=False)


def install_missing(packages_by_program):
    packages = [package for program, package in packages_by_program.items() if not shutil.which(program)]
    if packages and can_use_apt():
        apt_install(packages)


def main():
    if "--webkit" in sys.argv[1:]:
        install_missing({"WebKitWebDriver": "webkit2gtk-driver", "Xvfb": "xvfb"})
        return
    if can_use_apt():
        # Ubuntu's package of that name only points to a snap.
        needs_chromium = not has_browser() and platform.freedesktop_os_release()["ID"] == "debian"
        packages = ["chromium", "fonts-dejavu-core"] if needs_chromium else []
        packages += [] if shutil.which("Xvfb") else ["xvfb"]
        packages += [] if shutil.which("dbus-daemon") else ["dbus"]
        if packages:
            apt_install(packages)
    if not has_browser():
        libraries = ["--with-deps"] if can_use_apt() else []
        subprocess.run([sys.executable, "-m", "playwright", "install", *libraries, "chromium"], check=False)
    if not has_browser():
        sys.exit("No browser for the tests: install Chromium or Chrome, or set FLASHSPELL_TEST_BROWSER.")


if __name__ == "__main__":
    main()
