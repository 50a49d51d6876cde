from axe_playwright_python.sync_playwright import Axe

_axe = Axe()


def serious_faults(page):
    return [
        (page.url, fault["id"], [node["html"][:120] for node in fault["nodes"][:3]])
        for fault in _axe.run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
