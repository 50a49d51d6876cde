"""What axe-core, and a narrow screen, find wrong with a page."""

from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 740}
_axe = Axe()


def serious_faults(page):
    faults = [
        (page.url, fault["id"], [node["html"][:120] for node in fault["nodes"][:3]])
        for fault in _axe.run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
        faults.append((page.url, "wider than the screen"))
    return faults
