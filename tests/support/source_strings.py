"""Every string that the interface can show."""

from pathlib import Path

from babel.messages.extract import extract_from_dir

ROOT = Path(__file__).parents[2]
METHODS = [("**.py", "python"), ("templates/**.html", "jinja2.ext:babel_extract")]
KEYWORDS = dict.fromkeys(("_", "_l", "gettext", "Refused", "BadFile", "Outlying", "AlreadyRegistered"))


def source_strings():
    found = (
        message
        for package in ("tenants", "webapp")
        for _, _, message, _, _ in extract_from_dir(ROOT / package, METHODS, {"**": {"silent": "false"}}, KEYWORDS)
    )
    return list(dict.fromkeys(found))
