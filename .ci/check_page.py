"""Opens the command's pages in Chromium. Usage: check_page.py FRAUDKIT [FOLDER FOR SCREENSHOTS]"""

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


def write_pages(fraudkit, folder):
    """Each page, with the number of pictures that it must show."""
    (folder / "in").mkdir()
    for name in [HOSTILE, "statement.png"]:
        shutil.copy(SAMPLE, folder / "in" / name)
    detect = ["deepxl", "detect", "in", "--tag", "note=</p><script>alert(2)</script>"]
    case = ["case", "--tag", "customerId=9999", "--waldo", "9999", "--veriff", SESSION]
    for name, arguments, pictures in [("run", detect, 4), ("case", case, 6)]:
        command = [fraudkit, "--sandbox", *arguments, "--html", f"{name}.html"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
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
    return page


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
                print(f"{path.name} is sound on a {device}")


main(*sys.argv[1:])
