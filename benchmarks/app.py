"""How long the app takes to redraw after a specimen is left out. Needs the `benchmark` extra and Chromium.

python -m benchmarks.app
"""

import statistics
import tempfile
from pathlib import Path

from benchmarks.speed import TINY, tests
from tests.app.driving import User, browser, running

# From the key that confirms to the new figure on the screen, by the browser's clock.
TIMER = """() => {
  document.addEventListener("submit", () => { window.started = performance.now(); window.took = []; }, true);
  new MutationObserver(async () => {
    await document.querySelector(".plot img")?.decode();
    window.took?.push(performance.now() - window.started);
  }).observe(document.body, { childList: true });
}"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, running(scratch) as address, browser() as chromium:
        tests(30, limit=0).to_csv(file := Path(scratch, "simulated.csv"), index=False)
        user = User(chromium, address).upload(file).click("It is right: fit")
        user.page.evaluate(TIMER)
        print("| Form of the curve | Redrawn | Final |\n| --- | --- | --- |")
        for form in ("Automatic", "Basquin's straight line"):
            times = []
            for place in range(1 if TINY else 9):
                user.choose("Form of the curve", form).page.locator(".spot").nth(3 * place).dispatch_event("click")
                user.page.fill("#reason", "a trial")
                user.page.keyboard.press("Enter")
                user.wait().page.wait_for_timeout(200)
                times.append(user.page.evaluate("window.took"))
                user.click("Use again")
            first, last = (statistics.median(each[end] for each in times) / 1000 for end in (0, -1))
            print(f"| {form} | {first:.2f} s | {last:.2f} s |")
