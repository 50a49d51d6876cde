"""`./run bench`: the ratios of docs/performance.md, each from medians taken in this one run."""

import argparse
import json
import os
import signal
import sys
from statistics import median

from tests.benchmarks import mail, offline, pages
from tests.benchmarks.bulk_work import Timings, run_auction
from tests.benchmarks.rig import start_rig

PARTS = ("bulk", "page", "mail", "staff", "ballots", "growth")
STEPS = ("match", "close", "import")
LIMITS = {
    "match_vs_copy": 3,
    "close_vs_copy": 3,
    "import_vs_copy": 5,
    "growth_10x": 12,
    "page_vs_bare": 2,
    "staff_growth": 2,
    "mail_vs_smtplib": 3,
    "settle_growth": 14,
    "neighbour_email_seconds": 10,
    "neighbour_job_seconds": 10,
    "peak_megabytes": 1024,
    "last_minute_errors": 0,
    "last_minute_lost": 0,
}


def main():
    parser = argparse.ArgumentParser(prog="./run bench", description="Measures the real stack, on servers of its own.")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--investors", type=int, default=20_000, help="default %(default)s; growth takes ten times it")
    parser.add_argument(
        "--repeats", type=int, default=3, help="N tenfold auctions and 2N-1 others (default %(default)s)"
    )
    parser.add_argument("--only", nargs="+", choices=(*PARTS, "documents"), default=PARTS, metavar="PART")
    parser.epilog = f"The parts are {', '.join(PARTS)} and, only if named, documents."
    options = parser.parse_args()
    if options.investors < 100 or options.repeats < 1:
        parser.error("give at least 100 investors and one repeat")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for name in [name for name in os.environ if name.startswith(("DATABASE_", "REDIS_", "SMTP_"))]:
        del os.environ[name]
    figures = measure(options.investors, options.repeats, set(options.only))
    if options.json:
        return print(json.dumps(figures, indent=2))
    for key, value in figures.items():
        if key in LIMITS:
            print(f"{key:26}{value:8}   at most {LIMITS[key]}{'   MISSED' * (value > LIMITS[key])}")
        else:
            print(f"\n{key}", *(f"  {name:40}{figure}" for name, figure in value.items()), sep="\n")
    return None


def measure(size, repeats, parts):
    base, tenfold, staff, details, memory = Timings(), Timings(), Timings(), {}, {}
    if parts & {"bulk", "page", "mail", "growth"}:
        with start_rig() as rig:
            auction = _auctions(rig, size, 2 * repeats - 1, base)
            offline.settle(rig, auction, base, repeats)
            if "page" in parts:
                _say("the public page")
                pages.public_page(rig, auction, base)
            if "mail" in parts:
                _say("the result emails")
                neighbour = rig.auction(100, "phugia", "neighbour")
                neighbour.draft()
                mail.send_results(rig, auction, neighbour, base)
    if parts & {"staff", "ballots"}:
        with start_rig() as rig:
            if "staff" in parts:
                _say("the staff pages")
                small, large = rig.auction(max(size // 100, 40), "phugia", "small"), rig.auction(size, "ivs", "large")
                pages.staff_pages(rig, small, large, staff, base)
            if "ballots" in parts:
                _say("the last minute")
                details = pages.last_minute(rig, rig.auction(size // 20, "baominh", "online"), base)
    if "growth" in parts:
        with start_rig() as rig:
            memory = offline.settle(rig, _auctions(rig, 10 * size, repeats, tenfold, with_copy=False), tenfold, repeats)
            memory |= rig.peak_megabytes()
    if "documents" in parts:
        with start_rig() as rig:
            auction = _auctions(rig, 10 * size, 1, Timings(), with_copy=False, with_history=True)
            _say("the documents and the dossier")
            found = offline.dossier(rig, auction, tenfold) | rig.peak_megabytes()
            memory |= {name: max(peak, memory.get(name, 0)) for name, peak in found.items()}
    return _figures(base, tenfold, staff, memory, details)


def _auctions(rig, size, repeats, timings, **options):
    for repeat in range(1, repeats + 1):
        _say(f"auction {repeat} of {repeats}, with {size:,} investors")
        run_auction(rig, auction := rig.auction(size, "ivs", f"run-{repeat}"), timings, **options)
    return auction


def _figures(base, tenfold, staff, memory, counts):
    at, at_tenfold, on = ({key: median(all_) for key, all_ in one.items()} for one in (base, tenfold, staff))
    names = {step: f"{step}_vs_copy" for step in STEPS} | {"page": "page_vs_bare", "mail": "mail_vs_smtplib"}
    ratios = counts | {name: at[key] / at[f"{key}_bare"] for key, name in names.items() if key in at}
    if "match" in at_tenfold:
        ratios["growth_10x"] = max(at_tenfold[step] / at[step] for step in STEPS)
        ratios["settle_growth"] = at_tenfold["settle"] / at["settle"]
    visited = {page: (on[page, "small"], on[page, "large"]) for page, _ in on}
    if visited:
        ratios["staff_growth"] = max(large / small for small, large in visited.values())
    ratios |= {f"{wait}_seconds": max(base[wait]) for wait in ("neighbour_email", "neighbour_job") if wait in base}
    if "daugia export" in memory:  # without the documents it would be too low
        ratios["peak_megabytes"] = max(memory.values())
    tables = {
        "seconds": {key: float(f"{seconds:.3g}") for key, seconds in at.items()},
        "seconds_tenfold": {key: float(f"{seconds:.3g}") for key, seconds in at_tenfold.items()},
        "staff_milliseconds": {page: [round(1000 * seconds) for seconds in both] for page, both in visited.items()},
        "megabytes": memory,
    }
    return {key: round(ratios[key], 2) for key in LIMITS if key in ratios} | {k: v for k, v in tables.items() if v}


def _say(what):
    print(f"Measuring {what}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
