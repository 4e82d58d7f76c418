"""Opens pages in the Chromium on PATH, with every outside request blocked."""

import shutil
from contextlib import contextmanager

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@contextmanager
def chromium():
    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if path is None:
        pytest.skip("no browser: install Chromium, and put it on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def opened(browser, file, width=1280, height=800, **options):
    """The page; on leaving, fails if it logged an error or asked for anything but itself."""
    troubles, address = [], file.resolve().as_uri()

    def admit(route):
        if route.request.url == address:
            return route.continue_()
        troubles.append(f"asked for {route.request.url}")
        return route.abort()

    with browser.new_context(viewport={"width": width, "height": height}, **options) as context:
        context.route("**/*", admit)
        page = context.new_page()
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
        page.goto(address)
        yield page
    assert not troubles, troubles


def show(page, plan, scenario, update):
    """Choose by position in each menu's data, and return the map that is then drawn."""
    for menu, value in (("plan", plan), ("scenario", scenario), ("update", update)):
        page.select_option(f"#{menu}-menu", str(value))
    page.wait_for_selector(f'#day[data-shown="{plan} {scenario} {update}"]')
    return picture_of_map(page)


def picture_of_map(page):
    # A function, since the page's policy forbids evaluating text; two frames let it redraw.
    return page.evaluate(
        """async () => {
          for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
          return document.querySelector("#map").toDataURL();
        }"""
    )
