"""Uploading a table, be it an investor list or a bank statement."""

from flask import request
from flask_babel import lazy_gettext as _l

from tenants.files.sheets import LEGACY_FONTS
from webapp.fields import Choice, Upload
from webapp.forms import Form

SHOWN_ROWS = 200


class TableForm(Form):
    file = Upload(_l("Excel or CSV file"))
    font = Choice(
        _l("Vietnamese font"),
        {"": "Unicode", "tcvn3": "TCVN3 (ABC)", "vni": "VNI"},
        _l("Change this only if the preview is garbled."),
    )


def chosen_font() -> str:
    return font if (font := request.args.get("font", "")) in LEGACY_FONTS else ""
