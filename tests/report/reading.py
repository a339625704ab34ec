"""Using the page as a reader would."""

import re

import pandas as pd


def settled(page):
    page.locator("body[aria-busy=false]").wait_for()
    return page


def choose(page, picker, label):
    page.locator(f"#pick-{picker}").select_option(label=label)
    settled(page)


def find_port(page, typed):
    page.locator("#search").fill(typed)
    page.locator("#search").press("Enter")
    settled(page)


def point_at(page, selector, **where):
    # Scrolling hides the tooltip, and the page hears of it only with the next frame.
    page.locator(selector).scroll_into_view_if_needed()
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.locator(selector).hover(**where)
    page.locator("#tip").wait_for()


def numbers(page, selector):
    """Every number in the element's text, leaving out the name of the 95% interval."""
    text = page.locator(selector).inner_text().replace("95% interval", "").replace("95%:", "")
    return [float(found) for found in re.findall(r"-?\d+\.?\d*", text.replace("−", "-").replace(",", ""))]


def downloaded(page, within="#tables"):
    with page.expect_download() as download:
        page.locator(f"{within} .download").click()
    return pd.read_csv(download.value.path(), encoding="utf-8-sig")


def map_picture(page):
    return page.locator("#map").evaluate("canvas => canvas.toDataURL()")
