"""The back office. Each module adds the views of one desk."""

import importlib
import pkgutil

from flask import Blueprint

staff = Blueprint("staff", __name__, url_prefix="/<firm>")
AUCTION = "/staff/auctions/<slug:slug>"
INVESTOR = f"{AUCTION}/investors/<int:code>"


def staff_blueprint() -> Blueprint:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return staff
