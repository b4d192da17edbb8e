"""Opens the command's pages in Chromium. Usage: check_page.py FRAUDKIT [FOLDER FOR SCREENSHOTS]"""

import itertools
import pathlib
import shutil
import subprocess
import sys
import tempfile

from playwright.sync_api import sync_playwright

HOSTILE = "<img src=x onerror=alert(1)>.png"
SESSION = "00000000-0000-4000-8000-000000000001"
SAMPLE = pathlib.Path(__file__).parent.parent / "src/sandbox/deepxl/sample.png"
WIDTHS = {"desktop": 1200, "phone": 375}
SHOWN = {
    "run": [
        "INV-2026-00123_****3456", "docNumber=****8877", "$2450000.00",
        "This page is incomplete", "in/staff.csv", "The file was not sent",
    ],
    "case": [f"Session {SESSION}"],
    "mistyped": ["the vendor has no record under that id"],
}


def write_pages(fraudkit, folder):
    """Each page, with the number of pictures that it must show."""
    (folder / "in").mkdir()
    for name in [HOSTILE, "INV-2026-00123_000-12-3456.png"]:
        shutil.copy(SAMPLE, folder / "in" / name)
    (folder / "in" / "staff.csv").write_text("name,salary")
    (folder / "in" / "empty.pdf").touch()
    (folder / "none").mkdir()
    detect = ["deepxl", "detect", "in", "none", "--tag", "note=</p><script>alert(2)</script>"]
    detect += ["--tag", "docNumber=AB998877", "--tag", "amount=$2450000.00"]
    case = ["case", "--tag", "customerId=9999", "--waldo", "9999", "--veriff", SESSION]
    mistyped = ["case", "--waldo", "9998"]
    for name, arguments, pictures in [("run", detect, 4), ("case", case, 6), ("mistyped", mistyped, 0)]:
        command = [fraudkit, "--sandbox", *arguments, "--html", f"{name}.html"]
        done = subprocess.run(command, cwd=folder, capture_output=True)
        assert done.returncode == (name == "run"), done.stderr
        yield folder / f"{name}.html", pictures


def check(browser, path, pictures, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    requests, alarms = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: (alarms.append(dialog.message), dialog.dismiss()))
    # What the policy blocks is reported here.
    page.on("console", lambda message: alarms.append(message.text))
    page.goto(path.as_uri())

    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths == [850] * pictures, f"the pictures' widths are {widths}"
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()], requests
    assert not alarms and page.evaluate("document.scripts.length") == 0, alarms
    assert page.evaluate("document.documentElement.scrollWidth") <= width, "it scrolls sideways"
    if path.stem == "run":
        assert f"in/{HOSTILE}" in page.locator("h3").all_inner_texts()
    text = page.inner_text("body")
    assert all(shown in text for shown in SHOWN[path.stem]), text
    assert not any(hidden in page.content() for hidden in ["000-12-3456", "AB998877"])
    labels = page.evaluate("[...document.querySelectorAll('svg text')].map(text => text.getBoundingClientRect().toJSON())")
    assert not any(overlap(*pair) for pair in itertools.combinations(labels, 2)), "labels overlap"
    if pictures:
        check_enlarging(page)
    return page


def overlap(first, second):
    return all(first[near] < second[far] and second[near] < first[far] for near, far in [("left", "right"), ("top", "bottom")])


def check_enlarging(page):
    """With the last picture, where a page that got shorter would move the most."""
    picture = page.locator("img").last
    picture.scroll_into_view_if_needed()
    before = picture.bounding_box()
    picture.click()
    assert picture.bounding_box()["width"] > 2 * before["width"], "a click does not enlarge it"
    page.mouse.click(100, 100)
    assert picture.bounding_box() == before, "the reader lost their place"


def main(fraudkit, screenshots=None):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        for path, pictures in write_pages(pathlib.Path(fraudkit).resolve(), pathlib.Path(folder)):
            for device, width in WIDTHS.items():
                page = check(browser, path, pictures, width)
                if screenshots:
                    page.screenshot(path=f"{screenshots}/{path.stem}-{device}.png", full_page=True)
                    page.pdf(path=f"{screenshots}/{path.stem}.pdf")
                print(f"{path.name} is sound on a {device}")


main(*sys.argv[1:])
